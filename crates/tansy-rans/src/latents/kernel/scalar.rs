//! The steps in portable code, with no branch that depends on the data.

use super::rows::{Vector, cell};
use crate::latents::lane::{self, LOW, WORD_BITS};
use crate::latents::tables::{CELLS, Cell, Interval, SLOTS};

const LANES: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Scalar;

impl Vector<LANES> for Scalar {
    #[inline(always)]
    fn encode(
        self,
        intervals: &[Interval; LANES],
        states: &mut [u32; LANES],
        room: &mut [u16; LANES],
    ) -> usize {
        let mut written = 0;
        for (state, &interval) in states.iter_mut().zip(intervals).rev() {
            room[LANES - 1 - written % LANES] = *state as u16;
            let word;
            (*state, word) = lane::encode(*state, interval);
            written += usize::from(word.is_some());
        }
        written
    }

    #[inline(always)]
    fn look_up(
        self,
        cells: &[[Cell; CELLS]],
        indexes: &[u16; LANES],
        states: &[u32; LANES],
        intervals: &mut [Interval; LANES],
        symbols: &mut [i32; LANES],
    ) -> u64 {
        let mut misses = 0;
        for lane in 0..LANES {
            Cell { interval: intervals[lane], symbol: symbols[lane] } =
                *cell(cells, indexes[lane], states[lane]);
            misses |= u64::from(!intervals[lane].contains(states[lane] % SLOTS)) << lane;
        }
        misses
    }

    #[inline(always)]
    fn decode(
        self,
        intervals: &[Interval; LANES],
        states: &mut [u32; LANES],
        words: &[[u8; 2]; LANES],
    ) -> usize {
        let mut taken = 0;
        for (state, &interval) in states.iter_mut().zip(intervals) {
            let (next, word) =
                (lane::decode(*state, interval), u16::from_le_bytes(words[taken % LANES]));
            *state = core::hint::select_unpredictable(
                next < LOW,
                next << WORD_BITS | u32::from(word),
                next,
            );
            taken += usize::from(next < LOW);
        }
        taken
    }
}
