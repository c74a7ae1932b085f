//! Valid input, in one call and in several.

use std::cell::Cell;

use rand::Rng;
use tansy_rans::compressai::{Cdfs, Decoder, Encoder, Slices};

use crate::{Case, REACH, ROW, piece, reference, seeded};

#[track_caller]
fn round_trip(case: &Case) -> Vec<u8> {
    let stream = case.encode().unwrap();
    assert_eq!(case.decode(&stream).unwrap(), case.symbols);
    assert_eq!(reference::decode(case, &stream).unwrap(), case.symbols);
    stream
}

#[test]
fn short_streams_are_those_that_compressai_wrote() {
    for (symbols, expected) in [
        (&[0, 1, 0][..], "105dc37704000000"),
        (&[2], "f0fe3526d2030000"),
        (&[0, 0, -1], "21249c8fbe230100"),
        (&[REACH + 1], "a7fe63223d000000feffff0f"),
        (&[-REACH], "a7fe63223d000000ffffff0f"),
    ] {
        let stream = round_trip(&Case::of(&ROW, 0, symbols));
        assert_eq!(stream.iter().map(|byte| format!("{byte:02x}")).collect::<String>(), expected);
    }
}

#[test]
fn both_decoders_read_random_cases() {
    let mut rng = seeded();
    for _ in 0..500 {
        round_trip(&Case::random(&mut rng));
    }
}

#[test]
fn what_holds_no_information_is_the_first_state() {
    for case in [Case::of(&ROW, 0, &[]), Case::of(&[0, 65_536, 65_536], 5, &[5; 9])] {
        assert_eq!(round_trip(&case), [0, 0, 0, 0x80, 0, 0, 0, 0]);
    }
}

#[test]
fn tables_may_be_extreme() {
    let widest: Vec<_> = (0..=65_536).collect();
    round_trip(&Case::of(&widest, -9, &[-10, -9, 0, 65_525, 65_526]));
    round_trip(&Case::of(&[0, 65_536], 3, &[3, 2, 4, -900]));
    round_trip(&Case::of(&[0, 0, 9, 9, 9, 70, 70, 65_536], -2, &[-1, 2, 2, -1, 4]));
    round_trip(&Case::of(&ROW, i32::MIN, &[i32::MIN, i32::MIN + REACH]));
    round_trip(&Case::of(&ROW, i32::MAX, &[i32::MAX, i32::MAX - REACH]));
}

#[test]
fn a_state_right_at_its_limit_gives_up_a_word() {
    // The last symbol takes the state from 2^31 to 2^47, and the one before would reach 2^63.
    let stream = round_trip(&Case::of(&[0, 1, 65_536], 0, &[0, 0]));
    assert_eq!(stream, [0, 0, 0, 0x80, 0, 0, 0, 0, 0, 0, 0, 0]);
}

#[test]
fn padding_changes_nothing() {
    let mut case = Case::random(&mut seeded());
    let stream = round_trip(&case);
    case.rows.iter_mut().for_each(|row| row.resize(600, 0));
    assert_eq!(case.encode().unwrap(), stream);
    assert_eq!(case.decode(&stream).unwrap(), case.symbols);
}

#[test]
fn each_call_brings_its_own_tables_and_pieces_have_any_length() {
    let (mut rng, mut encoder) = (seeded(), Encoder::new());
    // The same encoder serves again after each flush.
    for _ in 0..50 {
        let cases = [(); 3].map(|()| Case::random(&mut rng));
        for case in &cases {
            encoder.encode(&case.cdfs(), &case.symbols, &case.indexes).unwrap();
        }
        let mut decoder = Decoder::new(encoder.flush()).unwrap();
        for case in &cases {
            let pieces = case.indexes.chunks(rng.random_range(1..40));
            let decode = |indexes| piece(&mut decoder, &case.cdfs(), indexes).unwrap();
            assert_eq!(pieces.flat_map(decode).collect::<Vec<_>>(), case.symbols);
        }
        decoder.finish().unwrap();
    }
}

/// Counts the entries that are read, and refuses to give what the trait says is never asked for.
struct Counted<'a>(Slices<'a, Vec<i32>>, Cell<usize>);

impl Cdfs for Counted<'_> {
    fn count(&self) -> usize {
        self.0.count()
    }

    fn size(&self, table: usize) -> Option<i32> {
        Some(self.0.size(table).unwrap())
    }

    fn offset(&self, table: usize) -> Option<i32> {
        Some(self.0.offset(table).unwrap())
    }

    fn entry(&self, table: usize, position: usize) -> Option<i32> {
        self.1.update(|reads| reads + 1);
        Some(self.0.entry(table, position).unwrap())
    }
}

#[test]
fn only_a_few_entries_are_read() {
    let row: Vec<_> = (0..=4096).map(|i| 16 * i).collect();
    for (symbol, most) in [(0, 2), (1, 3), (-1, 3), (-2000, 23), (2094, 25), (9999, 25)] {
        let case = Case::of(&row, -2000, &[symbol]);
        let (cdfs, mut encoder) = (Counted(case.cdfs(), Cell::new(0)), Encoder::new());
        encoder.encode(&cdfs, &[symbol], &[0]).unwrap();
        assert_eq!(cdfs.1.take(), 2);
        assert_eq!(
            piece(&mut Decoder::new(encoder.flush()).unwrap(), &cdfs, &[0]),
            Ok(vec![symbol])
        );
        assert!(cdfs.1.get() <= most, "{symbol} took {} entries", cdfs.1.get());
    }
}
