//! Bad arguments, bad tables and damaged streams.

use std::fmt::Debug;

use rand::Rng;
use tansy_rans::compressai::{Decoder, Encoder, Error, Slices};

use crate::{Case, REACH, ROW, piece, reference, seeded};

#[track_caller]
fn says(result: Result<impl Debug, Error>, expected: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(expected), "{message}");
}

/// A stream whose first symbol is at `slot`, with words to spare.
fn at_slot(slot: u64) -> Vec<u8> {
    [(1 << 40 | slot).to_le_bytes(), [0; 8]].concat()
}

#[test]
fn lengths_must_agree() {
    says(Slices::new(&[ROW], &[4, 4], &[0]), "2 sizes for 1 tables");
    says(Slices::new(&[ROW], &[4], &[]), "0 offsets for 1 tables");
    let cdfs = Slices::new(&[ROW], &[4], &[0]).unwrap();
    says(Encoder::new().encode(&cdfs, &[0; 3], &[0; 2]), "2 indexes for 3 symbols");
    let mut decoder = Decoder::new(at_slot(0)).unwrap();
    says(decoder.decode(&cdfs, &[0; 3], &mut [0; 2]), "3 indexes for 2 symbols");
}

#[test]
fn a_bad_index_is_named_and_the_call_is_undone() {
    let case = Case::of(&ROW, 0, &[1, 77, 0, 1]);
    let (cdfs, stream) = (case.cdfs(), case.encode().unwrap());
    for bad in [1, -1, 1 << 32, i64::MIN] {
        let mut encoder = Encoder::new();
        encoder.encode(&cdfs, &[1], &[0]).unwrap();
        says(encoder.encode(&cdfs, &[9, 0, 0], &[0, 0, bad]), "index at position 2");
        encoder.encode(&cdfs, &[77, 0, 1], &[0; 3]).unwrap();
        assert_eq!(encoder.flush(), stream);

        let mut decoder = Decoder::new(&stream).unwrap();
        says(decoder.decode(&cdfs, &[0, 0, bad], &mut [0; 3]), "index at position 2");
        assert_eq!(piece(&mut decoder, &cdfs, &case.indexes).unwrap(), case.symbols);
    }
}

#[test]
fn a_size_must_fit_its_row() {
    for size in [i32::MIN, -1, 0, 1, 5, i32::MAX] {
        let (sizes, expected) = ([4, size], "table 1, for the symbol at position 2");
        let cdfs = Slices::new(&[ROW; 2], &sizes, &[0; 2]).unwrap();
        says(Encoder::new().encode(&cdfs, &[0; 3], &[0, 0, 1]), expected);
        says(piece(&mut Decoder::new(at_slot(0)).unwrap(), &cdfs, &[0, 0, 1]), expected);
    }
}

#[test]
fn a_symbol_may_not_be_too_far_out() {
    for (offset, symbol) in [
        (0, REACH + 2),
        (0, -REACH - 1),
        (0, i32::MAX),
        (0, i32::MIN),
        (i32::MAX, i32::MIN),
        (i32::MIN, i32::MAX),
    ] {
        says(Case::of(&ROW, offset, &[offset, symbol]).encode(), "symbol at position 1 is more");
    }
}

#[test]
fn the_encoder_names_where_a_cdf_does_not_rise() {
    for (row, symbol, position) in [
        ([0, 9, 9, 65_536], 1, 2),
        ([0, 9, 8, 65_536], 1, 2),
        ([-1, 9, 70, 65_536], 0, 0),
        ([0, 9, 70, 65_537], -5, 3),
        ([0, 9, 65_536, 65_536], 2, 3),
        ([0, 9, 65_536, 0], 2, 3),
    ] {
        says(Case::of(&row, 0, &[symbol]).encode(), &format!("not at position {position}"));
    }
}

#[test]
fn the_decoder_names_where_a_cdf_does_not_rise() {
    for (row, offset, slot, position) in [
        (&[5, 9, 65_536][..], 0, 4, 0),
        (&[0, 9, 65_000], 0, 65_000, 2),
        (&[0, 9, 8, 65_536], -1, 100, 2),
        (&[0, 90, 70, 65_536], -2, 50, 1),
        (&[0, 9, 70, 65_536, 0], 0, 100, 4),
        (&[0, 9, 70, 60, 65_536], 0, 100, 3),
        (&[0, -9, 65_536], 0, 0, 1),
    ] {
        let decoded = Case::of(row, offset, &[0]).decode(&at_slot(slot));
        says(decoded, &format!("not at position {position}"));
    }
}

#[test]
fn impossible_states_and_escapes_are_damage() {
    for state in [0, (1 << 31) - 1, 1 << 63, u64::MAX] {
        assert_eq!(Decoder::new(state.to_le_bytes()).unwrap_err(), Error::Damaged);
    }
    // This table takes no bits, so the state's lowest nibble counts those that follow.
    let only_escape = Case::of(&[0, 65_536], 0, &[0]);
    for nibbles in 0..16 {
        let found = piece(&mut Decoder::new(at_slot(nibbles)).unwrap(), &only_escape.cdfs(), &[0]);
        assert_eq!(found, if nibbles <= 7 { Ok(vec![0]) } else { Err(Error::Damaged) });
    }
    for (symbol, offset) in [(1, i32::MAX), (9, i32::MAX), (-1, i32::MIN)] {
        let stream = Case::of(&ROW, 0, &[symbol]).encode().unwrap();
        assert_eq!(Case::of(&ROW, offset, &[0]).decode(&stream), Err(Error::Damaged));
    }
}

#[test]
fn a_stream_that_is_cut_or_goes_on_is_an_error() {
    let case = Case::random(&mut seeded());
    let stream = case.encode().unwrap();
    for len in 0..stream.len() {
        assert_eq!(case.decode(&stream[..len]), Err(Error::Truncated));
    }
    for extra in 1..6 {
        assert_eq!(case.decode(&[&stream[..], &vec![0; extra]].concat()), Err(Error::Damaged));
    }
}

#[test]
fn both_decoders_agree_on_damaged_streams() {
    let mut rng = seeded();
    for _ in 0..1000 {
        let case = Case::random(&mut rng);
        let mut stream = case.encode().unwrap();
        let at = rng.random_range(0..stream.len());
        stream[at] ^= 1 << rng.random_range(0..8);
        let decoded = case.decode(&stream).ok();
        assert_eq!(decoded, reference::decode(&case, &stream));
        assert_ne!(decoded, Some(case.symbols));
    }
}
