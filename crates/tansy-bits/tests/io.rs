//! Every reader and writer against a list of single bits or bytes.

use proptest::{collection::vec, prelude::*, test_runner::RngSeed};
use tansy_bits::*;

fn fields() -> impl Strategy<Value = Vec<(u64, u32)>> {
    vec((any::<u64>(), 0..=MAX_BITS), 0..24)
}

fn low((value, count): (u64, u32)) -> u64 {
    value % (1 << count)
}

fn pack_bit_by_bit(fields: &[(u64, u32)]) -> Vec<u8> {
    let bits: Vec<u8> =
        fields.iter().flat_map(|&(value, n)| (0..n).map(move |i| (value >> i) as u8 & 1)).collect();
    bits.chunks(8).map(|byte| byte.iter().rfold(0, |sum, bit| sum * 2 + bit)).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn both_bit_writers_match_the_plain_packing(fields in fields(), room in 0..20usize) {
        let expected = pack_bit_by_bit(&fields);
        for size in [expected.len() + room, expected.len(), expected.len().saturating_sub(room)] {
            let result = if size < expected.len() { Err(Error::OutputTooSmall) } else { Ok(&expected[..]) };

            let mut out = vec![0xFF; size];
            let mut writer = BitWriter::new(&mut out);
            fields.iter().for_each(|&(value, count)| writer.write(value, count));
            prop_assert_eq!(writer.finish().map(|len| &out[..len]), result);

            let mut out = vec![0xFF; size];
            let mut writer = BackwardBitWriter::new(&mut out);
            fields.iter().rev().for_each(|&(value, count)| writer.write(value, count));
            prop_assert_eq!(writer.finish().map(|len| &out[..len]), result);
        }
    }

    #[test]
    fn rows_of_fields_match_the_plain_packing(rows in vec(fields(), 0..12), room in 0..400usize) {
        let expected = pack_bit_by_bit(&rows.concat());
        let mut out = vec![0xFF; expected.len() + room];
        let mut writer = BackwardBitWriter::new(&mut out);
        for row in rows.iter().rev() {
            writer.write_fields(row.len(), |index| (low(row[index]), row[index].1));
        }
        prop_assert_eq!(writer.finish().map(|len| &out[..len]), Ok(&expected[..]));
    }

    #[test]
    fn the_forward_reader_returns_the_fields_then_zeros(fields in fields()) {
        let packed = pack_bit_by_bit(&fields);
        let mut reader = BitReader::new(&packed);
        for &field in &fields {
            prop_assert_eq!(reader.read(field.1), low(field));
        }
        prop_assert_eq!(reader.clone().finish(), Ok(&[][..]));
        prop_assert_eq!(reader.read(8), 0);
        prop_assert!(reader.is_overrun());
        prop_assert_eq!(reader.finish(), Err(Error::Truncated));
    }

    #[test]
    fn a_reader_that_loads_ahead_returns_the_fields_then_zeros(fields in fields()) {
        let packed = pack_bit_by_bit(&fields);
        let mut reader = BitReader::new(&packed);
        for &field in fields.iter().chain(&[(0, MAX_BITS); 3]) {
            prop_assert_eq!(reader.take_and_refill(|reader| reader.take(field.1)), low(field));
        }
        prop_assert_eq!(reader.finish(), Err(Error::Truncated));
    }

    #[test]
    fn the_backward_reader_returns_the_fields_in_reverse_then_zeros(fields in fields()) {
        let packed = pack_bit_by_bit(&[&fields[..], &[(1, 1)]].concat());
        let mut reader = BackwardBitReader::new(&packed)?;
        for &field in fields.iter().rev() {
            prop_assert_eq!(reader.read(field.1), low(field));
        }
        prop_assert_eq!((reader.bits_left(), reader.read(9), reader.bits_left()), (0, 0, -9));
    }

    #[test]
    fn golomb_codes_round_trip(codes in vec((any::<u32>(), 0..32u32, 0..24u32), 0..20)) {
        let mut out = [0; 200];
        let mut writer = BitWriter::new(&mut out);
        codes.iter().for_each(|&(value, shift, order)| writer.write_golomb(value >> shift, order));
        let len = writer.finish()?;
        let mut reader = BitReader::new(&out[..len]);
        for &(value, shift, order) in &codes {
            prop_assert_eq!(reader.read_golomb(order), Some(value >> shift));
        }
    }
}

#[test]
fn golomb_codes_have_the_documented_bits() {
    // 5 + 2 = 0b111: one zero, a one, then 11.
    let mut out = [0];
    let mut writer = BitWriter::new(&mut out);
    writer.write_golomb(5, 1);
    assert_eq!((writer.bit_len(), writer.finish(), out), (4, Ok(1), [0b1110]));
    assert_eq!(BitReader::new(&[0; 16]).read_golomb(0), None);
    assert_eq!(BitReader::new(&[]).read_golomb(23), None);
}

#[test]
fn a_stream_without_its_mark_is_refused() {
    assert_eq!(BackwardBitReader::new(&[]).err(), Some(Error::Truncated));
    assert_eq!(BackwardBitReader::new(&[7, 0]).err(), Some(Error::MissingEndMark));
}

#[test]
fn words_are_little_endian_in_both_directions() {
    let mut out = [0; 5];
    let mut writer = WordWriter::<u16>::new(&mut out);
    let results = [0x0201, 0x0403, 0x0605].map(|word| writer.write(word));
    assert_eq!(results, [Ok(()), Ok(()), Err(Error::OutputTooSmall)]);
    assert_eq!(writer.written(), [1, 2, 3, 4]);

    let mut writer = BackwardWordWriter::<u16>::new(&mut out);
    assert_eq!([0x0201, 0x0403, 0x0605].map(|word| writer.write(word)), results);
    assert_eq!(writer.written(), [3, 4, 1, 2]);
    assert_eq!([(); 3].map(|()| writer.unwrite()), [Some(0x0403), Some(0x0201), None]);

    let mut reader = WordReader::<u32>::new(&[1, 2, 3, 4, 5]);
    assert_eq!(
        (reader.read(), reader.read(), reader.unread()),
        (Some(0x0403_0201), None, &[5][..])
    );
    let mut reader = BackwardWordReader::<u32>::new(&[1, 2, 3, 4, 5]);
    assert_eq!(
        (reader.read(), reader.read(), reader.unread()),
        (Some(0x0504_0302), None, &[1][..])
    );
}
