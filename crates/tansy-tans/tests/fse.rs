//! FSE against known values and bad input. The `benches` package tests it against Zstandard.

use proptest::prelude::*;
use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy_tans::{
    Error,
    fse::{self, Distribution},
    model::{self, Histogram},
    tables::{self, Spec, Spread},
};

/// Appendix A of Zstandard's format specification: `symbol,bits,base` for each state in turn.
const LITERAL_LENGTHS: &str = "
    0,4,0 0,4,16 1,5,32 3,5,0 4,5,0 6,5,0 7,5,0 9,5,0 10,5,0 12,5,0 14,6,0 16,5,0 18,5,0 19,5,0
    21,5,0 22,5,0 24,5,0 25,5,32 26,5,0 27,6,0 29,6,0 31,6,0 0,4,32 1,4,0 2,5,0 4,5,32 5,5,0
    7,5,32 8,5,0 10,5,32 11,5,0 13,6,0 16,5,32 17,5,0 19,5,32 20,5,0 22,5,32 23,5,0 25,4,0
    25,4,16 26,5,32 28,6,0 30,6,0 0,4,48 1,4,16 2,5,32 3,5,32 5,5,32 6,5,32 8,5,32 9,5,32
    11,5,32 12,5,32 15,6,0 17,5,32 18,5,32 20,5,32 21,5,32 23,5,32 24,5,32 35,6,0 34,6,0 33,6,0
    32,6,0";
const MATCH_LENGTHS: &str = "
    0,6,0 1,4,0 2,5,32 3,5,0 5,5,0 6,5,0 8,5,0 10,6,0 13,6,0 16,6,0 19,6,0 22,6,0 25,6,0 28,6,0
    31,6,0 33,6,0 35,6,0 37,6,0 39,6,0 41,6,0 43,6,0 45,6,0 1,4,16 2,4,0 3,5,32 4,5,0 6,5,32
    7,5,0 9,6,0 12,6,0 15,6,0 18,6,0 21,6,0 24,6,0 27,6,0 30,6,0 32,6,0 34,6,0 36,6,0 38,6,0
    40,6,0 42,6,0 44,6,0 1,4,32 1,4,48 2,4,16 4,5,32 5,5,32 7,5,32 8,5,32 11,6,0 14,6,0 17,6,0
    20,6,0 23,6,0 26,6,0 29,6,0 52,6,0 51,6,0 50,6,0 49,6,0 48,6,0 47,6,0 46,6,0";
const OFFSETS: &str = "
    0,5,0 6,4,0 9,5,0 15,5,0 21,5,0 3,5,0 7,4,0 12,5,0 18,5,0 23,5,0 5,5,0 8,4,0 14,5,0 20,5,0
    2,5,0 7,4,16 11,5,0 17,5,0 22,5,0 4,5,0 8,4,16 13,5,0 19,5,0 1,5,0 6,4,16 10,5,0 16,5,0
    28,5,0 27,5,0 26,5,0 25,5,0 24,5,0";

fn compress(message: &[u8], max_log: u32) -> Vec<u8> {
    let mut packed = vec![0; fse::compress_bound(message.len())];
    let len = fse::compress(message, max_log, &mut packed).unwrap();
    packed[..len].to_vec()
}

fn decompress(packed: &[u8], len: usize) -> Result<Vec<u8>, Error> {
    let mut out = vec![0xAA; len];
    fse::decompress(packed, &mut out).map(|()| out)
}

fn skewed(len: usize) -> Vec<u8> {
    let mut rng = SmallRng::seed_from_u64(len as u64);
    (0..len).map(|_| 5 * rng.random::<u32>().leading_zeros() as u8).collect()
}

#[test]
fn predefined_tables_are_those_of_the_specification() -> Result<(), Error> {
    for (distribution, expected) in [
        (Distribution::LITERAL_LENGTHS, LITERAL_LENGTHS),
        (Distribution::MATCH_LENGTHS, MATCH_LENGTHS),
        (Distribution::OFFSETS, OFFSETS),
    ] {
        let table = distribution.spec(&mut [0; 64])?.decode_table::<u8>()?;
        let rows = table.cells().iter().map(|cell| {
            format!("{},{},{}", cell.symbol(), cell.bit_count(), cell.base() - table.states())
        });
        assert_eq!(rows.collect::<Vec<_>>(), expected.split_whitespace().collect::<Vec<_>>());
    }
    Ok(())
}

#[test]
fn a_header_has_the_bits_that_the_format_gives() -> Result<(), Error> {
    // Value/bits: log 0/4, 21/5, zero 1/3, more zeros 3/2 and 0/2, less than one 0/3, 12 + 3/4.
    let distribution = Distribution::new(&[20, 0, 0, 0, 0, -1, 11, 0])?;
    let expected = [0b0101_0000, 0b0011_0011, 0b0111_1000];
    let mut header = [0; 3];
    assert_eq!((distribution.write_header(&mut header)?, header), (3, expected));
    assert_eq!(Distribution::read_header(&expected, 5)?, (distribution, &[][..]));
    Ok(())
}

#[test]
fn only_symbols_below_one_share_are_less_than_one() -> Result<(), Error> {
    let message = [&[0; 61][..], &[1, 1, 2]].concat();
    let distribution = Distribution::normalize(&Histogram::of(&message), 5)?;
    assert_eq!(distribution.counts().collect::<Vec<_>>(), [30, 1, -1]);
    Ok(())
}

#[test]
fn every_short_length_fits_exactly() {
    for len in (0..70).chain([5000, 40_000]) {
        for message in [skewed(len), vec![0; len], vec![255; len]] {
            let packed = compress(&message, 12);
            assert_eq!(decompress(&packed, len).as_ref(), Ok(&message));
            assert_eq!(decompress(&packed, len + 2).ok(), None);
            let mut exact = vec![0; packed.len()];
            assert_eq!(fse::compress(&message, 12, &mut exact), Ok(packed.len()));
            assert_eq!(exact, packed);
            if let Some(short) = exact.get_mut(1..) {
                assert_eq!(fse::compress(&message, 12, short), Err(Error::OutputTooSmall));
            }
        }
    }
}

#[test]
fn every_state_can_be_less_than_one() -> Result<(), Error> {
    let table = Distribution::new(&[-1; 32])?.spec(&mut [0; 32])?.decode_table::<u8>()?;
    assert!(table.cells().iter().map(|cell| cell.symbol()).eq((0..32).rev()));
    Ok(())
}

#[test]
fn bad_counts_are_named() {
    let error = |counts: &[i16]| Distribution::new(counts).unwrap_err();
    assert_eq!(error(&[0, 0]), model::Error::NoSymbols.into());
    assert_eq!(error(&[30, 1]), model::Error::Total(31).into());
    assert_eq!(error(&[30, -2]), Error::NegativeCount { symbol: 1 });
    assert_eq!(error(&[8, 8]), Error::AccuracyLog { log: 4, max: 12 });
    assert_eq!(error(&[4096, 4096]), Error::AccuracyLog { log: 13, max: 12 });
    assert_eq!(error(&[1; 512]), tables::Error::Alphabet { symbols: 512, max: 256 }.into());
    let crowded = model::Error::TooManySymbols { symbols: 33, total: 32 };
    assert_eq!(fse::compress(&Vec::from_iter(0..33), 5, &mut [0; 99]), Err(crowded.into()));
}

#[test]
fn streams_that_could_not_be_read_are_not_written() -> Result<(), Error> {
    let encode = |frequencies: &[u16], message: &[u8]| {
        fse::encode(&Spec::new(frequencies, Spread::Fast)?.encode_table()?, message, &mut [0; 9])
    };
    assert_eq!(encode(&[32], &[0, 0, 0]), Err(Error::Endless));
    assert_eq!(encode(&[16, 16], &[0]), Err(Error::Endless));
    assert_eq!(encode(&[16, 17], &[0, 1]), Err(model::Error::Total(33).into()));
    for (index, stranger) in [(0, 1), (1, 3), (2, 1), (3, 255)] {
        let mut message = [0; 4];
        message[index] = stranger;
        assert_eq!(encode(&[16, 0, 16], &message), Err(Error::UnknownSymbol { index }));
    }
    Ok(())
}

#[test]
fn damage_is_named() -> Result<(), Error> {
    let packed = compress(&skewed(600), 9);
    let header_len = packed.len() - Distribution::read_header(&packed, 9)?.1.len();
    // A cut stream is parsed afresh, and a short cut can by chance still give 600 symbols. So the
    // sure cases are those that leave under a bit for each.
    let error = |cut| decompress(&packed[..cut], 600).unwrap_err();
    for cut in 0..header_len {
        assert_eq!(error(cut), model::Error::TruncatedHeader.into());
    }
    for cut in header_len..header_len + 600 / 8 {
        let lacks_mark = cut > header_len && packed[cut - 1] == 0;
        assert_eq!(error(cut), if lacks_mark { Error::Damaged } else { Error::Truncated });
    }
    assert_eq!(decompress(&packed, 599), Err(Error::Damaged));
    assert_eq!(decompress(&packed, 601), Err(Error::Truncated));
    assert_eq!(decompress(&[&packed[..], &[0]].concat(), 600), Err(Error::Damaged));
    let up_to = |max_log, room| fse::decompress_up_to(&packed, max_log, &mut vec![0; room]);
    assert_eq!(up_to(9, 700), Ok(600));
    assert_eq!(up_to(9, 599), Err(Error::OutputTooSmall));
    assert_eq!(up_to(6, 700), Err(Error::AccuracyLog { log: 7, max: 6 }));

    let endless_zeros = [&[0x10, 0xFE][..], &[0xFF; 99]].concat();
    assert_eq!(decompress(&endless_zeros, 9), Err(model::Error::DamagedHeader.into()));
    // One symbol owns every state, so no step reads a bit.
    assert_eq!(decompress(&[0xF0, 0x03, 0x00, 0x04], 9), Err(Error::Damaged));
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: prop::test_runner::RngSeed::Fixed(8878),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_message_comes_back(message in prop::collection::vec(any::<u8>(), 0..3000), log in 8..=12_u32) {
        prop_assert_eq!(decompress(&compress(&message, log), message.len()), Ok(message));
    }

    #[test]
    fn both_readers_agree_on_a_flipped_bit(len in 2..300_usize, at: prop::sample::Index, bit in 0..8) {
        let mut packed = compress(&skewed(len), 12);
        *at.get_mut(&mut packed) ^= 1_u8 << bit;
        let mut out = vec![0; len];
        let found = fse::decompress_up_to(&packed, 12, &mut out);
        if let Ok(exact) = decompress(&packed, len) {
            prop_assert_eq!((found, out), (Ok(len), exact));
        }
    }
}

#[test]
fn a_table_of_one_symbol_opens_only_without_the_strict_rules() {
    // Accuracy log 5, then the value 33 as six ones: symbol 0 owns all 32 states.
    let header = [0xF0, 0x03];
    let sole = Distribution::new(&[32]).unwrap();
    assert_eq!(Distribution::read_header(&header, 9), Ok((sole, &[][..])));
    assert_eq!(Distribution::read_header_strict(&header, 9, 255), Err(Error::SingleSymbol));

    for (counts, is_allowed) in [(&[0, 0, 32][..], false), (&[0, 31, -1], true), (&[1, 31], true)] {
        let mut header = [0; 16];
        let len = Distribution::new(counts).unwrap().write_header(&mut header).unwrap();
        let lenient = Distribution::read_header(&header[..len], 5).unwrap();
        let wanted = if is_allowed { Ok(lenient) } else { Err(Error::SingleSymbol) };
        assert_eq!(Distribution::read_header_strict(&header[..len], 5, 2), wanted);
    }
}

#[test]
fn the_strict_reader_takes_symbols_up_to_the_limit_and_no_further() {
    for highest in [1, 11, 35, 255] {
        for message in [[0, highest, 0, 0].repeat(20), vec![highest; 80]] {
            let (packed, mut out) = (compress(&message, 6), [0; 80]);
            assert_eq!(fse::decompress_up_to_strict(&packed, 6, highest, &mut out), Ok(80));
            assert_eq!(out[..], message);
            assert_eq!(
                fse::decompress_up_to_strict(&packed, 6, highest - 1, &mut out),
                Err(Error::SymbolLimit { symbol: highest.into(), max: highest - 1 })
            );
        }
    }
}
