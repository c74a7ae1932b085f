//! The block coder on every back end, against a plain decoder.

use proptest::{collection::vec, prelude::*, test_runner::RngSeed};
use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy_tans::{
    Backend, Error,
    block::{Table, decode_segments, decode_short, encode_segments, max_encoded_len},
    model::{Frequencies, Histogram, Segment, cross_entropy},
};

/// Bytes below `symbols` whose probabilities fall by `ratio` from each to the next.
fn geometric(seed: u64, len: usize, symbols: u32, ratio: f64) -> Vec<u8> {
    let mut rng = SmallRng::seed_from_u64(seed);
    (0..len).map(|_| (rng.random::<f64>().log(ratio) as u32 % symbols) as u8).collect()
}

fn frequencies_of(data: &[u8]) -> Frequencies {
    Frequencies::normalize(&Histogram::of(data), 11).unwrap()
}

fn tables(frequencies: &Frequencies) -> impl Iterator<Item = Table> {
    Backend::available().map(|backend| Table::with_backend(frequencies, backend).unwrap())
}

/// Shares no code with the crate: it deals the states out one by one and reads bit by bit.
fn decode_plainly(frequencies: &Frequencies, input: &[u8], len: usize) -> Vec<u8> {
    if len == 0 || frequencies.sole_symbol().is_some() {
        return vec![frequencies.sole_symbol().unwrap_or(0); len];
    }
    let size = 1usize << frequencies.precision();
    let counts: Vec<usize> = frequencies.as_slice().iter().map(|&f| f.into()).collect();
    let mut owners = vec![0; size];
    let runs = counts.iter().enumerate().flat_map(|(symbol, &count)| vec![symbol; count]);
    runs.enumerate()
        .for_each(|(i, symbol)| owners[i * ((size / 2 + size / 8 + 3) | 1) % size] = symbol);
    let mut next = counts.clone();
    let shifted: Vec<usize> = owners
        .iter()
        .map(|&s| {
            next[s] += 1;
            next[s] - 1
        })
        .collect();

    let mut bits = input.iter().flat_map(|byte| (0..8).map(move |i| usize::from(byte >> i & 1)));
    let mut read = |count: u32| (0..count).map(|i| bits.next().unwrap() << i).sum::<usize>();
    let lanes = if len < 1024 {
        1
    } else if len < 8192 {
        4
    } else {
        32 << read(1)
    };
    let mut cells: Vec<usize> = (0..lanes).map(|_| read(size.ilog2())).collect();
    let decode = |index: usize| {
        let cell = cells[index % lanes];
        if index + lanes < len {
            let count = size.ilog2() - shifted[cell].ilog2();
            cells[index % lanes] = (shifted[cell] << count) + read(count) - size;
        }
        owners[cell] as u8
    };
    (0..len).map(decode).collect()
}

fn round_trip(frequencies: &Frequencies, data: &[u8]) -> Vec<u8> {
    let mut agreed = None;
    for table in tables(frequencies) {
        let mut packed = vec![0xA5; max_encoded_len(data.len())];
        let len = table.encode(data, &mut packed).unwrap();
        packed.truncate(len);
        assert!(&packed == agreed.get_or_insert_with(|| packed.clone()), "{table:?}");
        let mut decoded = vec![0x5A; data.len()];
        assert_eq!(table.decode(&packed, &mut decoded), Ok(()));
        assert!(decoded == data, "{table:?}");
    }
    let packed = agreed.unwrap();
    assert!(decode_plainly(frequencies, &packed, data.len()) == data);
    packed
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_source_at_any_precision(seed: u64, len in 1..24_000usize, symbols in 1..=256u32, ratio in 0.001..0.999, precision in 0..=12u32) {
        let data = geometric(seed, len, symbols.min(1 << precision), ratio);
        round_trip(&Frequencies::normalize(&Histogram::of(&data), precision)?, &data);
    }

    #[test]
    fn a_header_and_a_short_stream_decode_as_by_a_table(
        seed: u64,
        len in prop_oneof![1..40usize, 1..300usize, 1020..1030usize, 8190..8194usize],
        symbols in 1..=256u32,
        ratio in 0.001..0.999,
        precision in 3..=10u32,
        scatter: u8,
        damage: prop::sample::Index,
    ) {
        let mut data = geometric(seed, len, symbols.min(1 << precision), ratio);
        data.iter_mut().for_each(|byte| *byte = !byte.wrapping_mul(scatter | 1));
        let frequencies = Frequencies::normalize(&Histogram::of(&data), precision)?;
        let mut sound = vec![0; Frequencies::MAX_HEADER_LEN];
        let header_len = frequencies.write_header(&mut sound)?;
        sound.splice(header_len.., round_trip(&frequencies, &data));
        let mut damaged = sound.clone();
        *damage.get_mut(&mut damaged) ^= scatter;
        let (cut, padded) = (&sound[..damage.index(sound.len())], [&sound[..], &[0]].concat());

        for input in [&sound, &damaged, cut, &padded] {
            let expected = Frequencies::read_header(input).ok().and_then(|(table, stream)| {
                let is_short = len < 8192 && (4..=9).contains(&table.precision());
                let mut out = vec![0; len];
                Table::with_backend(&table, Backend::SCALAR).ok()?.decode(stream, &mut out).ok()?;
                (is_short && table.sole_symbol().is_none()).then_some(out)
            });
            for backend in Backend::available() {
                for place in guarded::Guarded::PLACES {
                    let mut out = place(&vec![0; len]);
                    let decoded = decode_short(backend, &place(input), &mut out);
                    prop_assert_eq!(decoded.map(|()| &*out), expected.as_deref());
                }
            }
        }
    }

    #[test]
    fn one_short_segment_is_coded_as_by_a_table(
        seed: u64,
        len in prop_oneof![1..40usize, 1020..1030usize, 1..8200usize],
        symbols in 1..=256u32,
        ratio in 0.001..0.999,
        precision in 3..=10u32,
        scatter: u8,
        place: prop::sample::Index,
    ) {
        let mut data = geometric(seed, len, symbols.min(1 << precision), ratio);
        data.iter_mut().for_each(|byte| *byte = !byte.wrapping_mul(scatter | 1));
        let frequencies = [Frequencies::normalize(&Histogram::of(&data), precision)?];
        let (segments, expected) = ([Segment::new(len, 0)], round_trip(&frequencies[0], &data));
        for (table, backend) in tables(&frequencies[0]).zip(Backend::available()) {
            let encode = |data: &[u8], room| {
                let (mut ours, mut theirs) = (vec![0; room], vec![0; room]);
                let len = encode_segments(backend, &frequencies, &segments, data, &mut ours);
                assert_eq!(len, table.encode(data, &mut theirs));
                len.map(|len| ours[..len].to_vec())
            };
            let decode = |input: &[u8]| {
                let (mut ours, mut theirs) = (vec![0; len], vec![0; len]);
                let result = decode_segments(backend, &frequencies, &segments, input, &mut ours);
                assert_eq!((&result, &ours), (&table.decode(input, &mut theirs), &theirs));
                result.map(|()| ours)
            };
            prop_assert_eq!(&encode(&data, expected.len())?, &expected);
            prop_assert_eq!(&decode(&expected)?, &data);
            if !expected.is_empty() {
                prop_assert_eq!(encode(&data, expected.len() - 1), Err(Error::OutputTooSmall));
                prop_assert_eq!(decode(&expected[..expected.len() - 1]), Err(Error::Truncated));
                let mut damaged = expected.clone();
                *place.get_mut(&mut damaged) ^= scatter;
                let _ = decode(&damaged);
            }
            if let Some(absent) = frequencies[0].as_array().iter().position(|&f| f == 0) {
                let (mut data, index) = (data.clone(), place.index(len));
                data[index] = absent as u8;
                let unknown = Err(Error::UnknownSymbol { index });
                prop_assert_eq!(encode(&data, max_encoded_len(len)), unknown);
            }
        }
    }

    #[test]
    fn segments_of_any_kind_in_any_order(seed: u64, parts in vec((0..12_000usize, 0..3usize), 0..8)) {
        let sources = [(1, 0.5), (3, 0.1), (256, 0.98)].map(|(n, ratio)| geometric(seed, 12_000, n, ratio));
        let tables = sources.each_ref().map(|source| Frequencies::fit(&Histogram::of(source), 12).unwrap());
        let (mut data, mut segments) = (vec![], vec![]);
        for &(len, table) in &parts {
            data.extend(&sources[table][..len]);
            segments.push(Segment::new(data.len(), table));
        }
        let mut packed = vec![0; max_encoded_len(data.len())];
        let len = encode_segments(Backend::detect(), &tables, &segments, &data, &mut packed)?;
        let mut decoded = vec![0xEE; data.len()];
        decode_segments(Backend::SCALAR, &tables, &segments, &packed[..len], &mut decoded)?;
        prop_assert!(decoded == data);
    }
}

#[test]
fn every_length_around_each_width() {
    let data = geometric(1, 8300, 40, 0.8);
    for len in (0..40).chain(1015..1040).chain(8185..8270) {
        round_trip(&frequencies_of(&data), &data[..len]);
    }
}

#[test]
fn only_segments_of_many_bits_get_64_lanes() {
    let is_widest = |packed: Vec<u8>| packed[0] & 1 == 1;
    let (skewed, flat) = (geometric(1, 32_768, 4, 0.1), geometric(1, 12_200, 256, 0.995));
    assert!(!is_widest(round_trip(&frequencies_of(&skewed), &skewed)));
    for len in 12_000..12_140 {
        assert!(is_widest(round_trip(&frequencies_of(&flat), &flat[..len])));
    }
}

#[test]
fn extreme_tables() {
    let mut run = vec![9; 50_000];
    assert_eq!(round_trip(&frequencies_of(&run), &run), []);
    run.extend([1, 2, 255]);
    assert!(round_trip(&frequencies_of(&run), &run).len() < 70);

    let all: Vec<u8> = (0..=255).cycle().take(5000).collect();
    assert_eq!(round_trip(&Frequencies::new(&[1; 256]).unwrap(), &all).len(), 5000);
    let mut rare = [1; 256];
    rare[0] = 4096 - 255;
    for len in [1, 7, 1025, 9000, 100_000] {
        let packed = round_trip(&Frequencies::new(&rare).unwrap(), &vec![255; len]);
        assert_eq!(packed.len(), (12 * len + usize::from(len >= 8192)).div_ceil(8));
    }
}

#[test]
fn it_comes_within_half_a_percent_of_its_table() {
    let data = geometric(2, 1 << 16, 256, 0.85);
    let frequencies = frequencies_of(&data);
    let counts = Histogram::of(&data).counts().map(|count| count as f64);
    let ideal =
        cross_entropy(counts, frequencies.as_slice().iter().copied()) * data.len() as f64 / 8.0;
    assert!(round_trip(&frequencies, &data).len() as f64 <= ideal * 1.005);
}

#[test]
fn wrong_sizes_and_unknown_symbols_are_named() {
    for len in [30, 3003, 9009, 30_003] {
        let data = geometric(3, len, 20, 0.8);
        let frequencies = frequencies_of(&data);
        let packed = round_trip(&frequencies, &data);
        for table in tables(&frequencies) {
            assert_eq!(table.encode(&data, &mut vec![0; packed.len()]), Ok(packed.len()));
            assert_eq!(
                table.encode(&data, &mut vec![0; packed.len() - 1]),
                Err(Error::OutputTooSmall)
            );
            let mut out = vec![0; len];
            assert_eq!(table.decode(&packed[..packed.len() / 2], &mut out), Err(Error::Truncated));
            assert_eq!(table.decode(&[&packed[..], &[0]].concat(), &mut out), Err(Error::Damaged));
            for index in [0, len / 2, len - 9, len - 1] {
                let mut strange = data.clone();
                strange[index] = 200;
                assert_eq!(
                    table.encode(&strange, &mut [0; 50_000]),
                    Err(Error::UnknownSymbol { index })
                );
            }
        }
    }
    let too_fine = Frequencies::new(&[4096, 4096]).unwrap();
    assert_eq!(Table::new(&too_fine).err(), Some(Error::Precision { bits: 13, max: 12 }));
    let segments = [Segment::new(3, 0)];
    assert_eq!(
        encode_segments(Backend::SCALAR, &[], &segments, b"abc", &mut [0; 9]),
        Err(Error::Segments)
    );
}

#[cfg(unix)]
#[test]
fn kernels_stay_inside_their_slices() {
    for len in [9099, 20_099] {
        let data = geometric(4, len, 256, 0.97);
        let frequencies = frequencies_of(&data);
        let packed = round_trip(&frequencies, &data);
        for place in guarded::Guarded::PLACES {
            for table in tables(&frequencies) {
                let (mut out, mut decoded) =
                    (place(&vec![0; packed.len()]), place(&vec![0; data.len()]));
                assert_eq!(table.encode(&place(&data), &mut out), Ok(packed.len()));
                assert_eq!(table.decode(&out, &mut decoded), Ok(()));
                assert!(*decoded == *data);
            }
        }
    }
}

#[cfg(unix)]
#[test]
fn any_input_decodes_alike_on_every_back_end() {
    // Most steps under the first table take 12 bits, and few under the last take any.
    let rare = [&[4096 - 255][..], &[1; 255]].concat();
    let sources = [&rare[..], &[16; 256], &[3, 1], &[4095, 1]];
    for (seed, source) in (0..32).zip(sources.into_iter().cycle()) {
        let (frequencies, len) = (Frequencies::new(source).unwrap(), 8192 + seed as usize);
        let mut input = vec![0; max_encoded_len(len)];
        let table = Table::with_backend(&frequencies, Backend::SCALAR).unwrap();
        let size = table.encode(&vec![1; len], &mut input).unwrap();
        input.truncate(size - seed as usize);
        // The first bit chooses between 32 and 64 lanes.
        input[0] ^= seed as u8 / 4;
        input[size / 2] ^= 0x5A;
        let mut expected = vec![0; len];
        let result = table.decode(&input, &mut expected);
        for (table, place) in
            tables(&frequencies).flat_map(|t| guarded::Guarded::PLACES.map(|p| (t.clone(), p)))
        {
            let mut out = place(&vec![0; len]);
            assert_eq!(table.decode(&place(&input), &mut out), result);
            assert!(*out == *expected, "{table:?}, seed {seed}");
        }
    }
}
