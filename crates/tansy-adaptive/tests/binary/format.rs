//! The stream against a plain encoder, written from `docs/format/binary.md` with run-time tables.

use tansy_adaptive::{
    Bank,
    binary::{
        DynamicStates, Flushes, Settings,
        estimators::{BitEstimator, Decay},
    },
};
use tansy_tables::{Bias, Spec, Spread};

use crate::support::{encode, round_trip, steady};

/// The states that `bit` owns in table `table`, from the lowest.
fn owned(states: u32, table: u32, bit: bool) -> Vec<u32> {
    let owners: Vec<bool> = if table == 0 || table == states {
        (0..states).map(|column| (column == states - 1) == (table == 0)).collect()
    } else {
        let spread = if states <= 10 { Spread::Block } else { Spread::Precise(Bias::Half) };
        let frequencies = [(states - table) as u16, table as u16];
        let cells = Spec::new(&frequencies, spread).unwrap().decode_table::<u8>().unwrap();
        cells.cells().iter().map(|cell| cell.symbol() == 1).collect()
    };
    (states..).zip(owners).filter(|&(_, owner)| owner == bit).map(|(state, _)| state).collect()
}

fn plain_segment(states: u32, estimator: &mut Decay, bits: &[bool]) -> Vec<bool> {
    let mut steps = Vec::new();
    for &bit in bits {
        let table = (u32::from(estimator.probability_of_one()) * states + 32768) / 65536;
        steps.push(owned(states, table, bit));
        estimator.update(bit);
    }
    let mut state = steps.pop().unwrap()[0];
    let mut out = Vec::new();
    let mut shift_below = |mut state: u32, limit: usize| {
        while state as usize >= limit {
            out.push(state % 2 == 1);
            state /= 2;
        }
        state as usize
    };
    for owned in steps.iter().rev() {
        state = owned[shift_below(state, 2 * owned.len()) - owned.len()];
    }
    shift_below(state, 2);
    out.reverse();
    out
}

/// Segments of 700 bits, announced and padded. `next` gives the states after a segment.
fn plain_stream(bits: &[bool], next: impl Fn(usize, usize) -> u32) -> Vec<u8> {
    let (mut estimator, mut states, mut stream) = (Decay::new(), next(700, 350), Vec::new());
    for segment in bits.chunks(700) {
        let mut coded = match segment.len() {
            700 => vec![true],
            len => (0..11).rev().map(|at| len >> at & 1 == 1).collect(),
        };
        coded.extend(plain_segment(states, &mut estimator, segment));
        states = next(segment.len(), coded.len());
        let byte = |bits: &[bool]| (0..8).zip(bits).map(|(at, &b)| u8::from(b) << (7 - at)).sum();
        stream.extend(coded.chunks(8).map(|bits| -> u8 { byte(bits) }));
    }
    stream
}

fn varied() -> Vec<bool> {
    [0.5, 0.0, 0.05, 1.0, 0.8].iter().flat_map(|&p| steady(1111, p, 2)).collect()
}

#[test]
fn every_bank_writes_what_the_plain_encoder_writes() {
    let bits = varied();
    for states in [8, 9, 10, 16, 32, 64, 128] {
        let settings = Settings::new().states(Bank::new(states).unwrap()).segment_len(700);
        assert_eq!(encode(settings, Decay::new(), &bits).0, plain_stream(&bits, |_, _| states));
    }
}

#[test]
fn dynamic_states_follow_the_documented_rule() {
    let rule = |len: usize, coded: usize| {
        [8, 16, 32, 64].into_iter().find(|&l| 8 * l as usize * coded >= len * len).unwrap_or(128)
    };
    let settings = Settings::new().states(DynamicStates::new()).segment_len(700);
    assert_eq!(encode(settings, Decay::new(), &varied()).0, plain_stream(&varied(), rule));
}

#[test]
fn every_short_length_round_trips() {
    for (len, segment_len) in (0..70).flat_map(|len| [1, 2, 3, 32].map(|limit| (len, limit))) {
        for flushes in [Flushes::Agreed, Flushes::OnDemand] {
            let settings = Settings::new().segment_len(segment_len).flushes(flushes);
            let coded = round_trip(settings, Decay::new(), &steady(len, 0.3, len as u64));
            assert_eq!(coded == 0, len == 0);
        }
    }
}
