//! Guessing the length of a row in values that came without a shape.
//!
//! ```text
//! turn each step from one value to the next into a byte: its sign, and the logarithm of its size
//! for a few stretches of steps, and for every lag:
//!     add up how far the stretch is from the one that lies `lag` before it
//! the row is the lag with the least sum
//! ```

use alloc::vec::Vec;

use tansy_numbers::{Bins, Width};

use super::sample::gather;
use crate::Backend;

/// Shorter lags are always tried.
const MIN_ROW_LEN: usize = 5;
const MAX_ROW_LEN: usize = 8192;
/// A record of a few values is alike at every multiple of its length. Below this is a record.
const MAX_RECORD_LEN: usize = 32;
const STRETCHES: usize = 3;
const STRETCH_LEN: usize = 256;

/// Working memory.
#[derive(Debug, Default)]
pub(super) struct Rows {
    values: Vec<u64>,
    steps: Vec<u8>,
}

impl Rows {
    /// The likeliest lengths of a record and of a row. 0 stands for none.
    pub(super) fn guess(&mut self, backend: Backend, width: Width, values: &[u8]) -> [usize; 2] {
        let count = values.len() / width.bytes();
        let reach = (count / 16).min(MAX_ROW_LEN);
        if count < 4 * STRETCH_LEN {
            return [0; 2];
        }
        let window_len = reach + STRETCH_LEN;
        self.steps.clear();
        for stretch in 1..=STRETCHES {
            let start = (count - window_len - 1) * stretch / (STRETCHES + 1);
            gather(width, values, start..start + window_len + 1, &mut self.values);
            let step = |pair: &[u64]| {
                let step = width.signed(pair[1].wrapping_sub(pair[0]));
                let size = Bins::token(1, step.unsigned_abs()).0.min(127) as u8;
                if step < 0 { 128 - size } else { 128 + size }
            };
            self.steps.extend(self.values.windows(2).map(step));
        }
        let steps = &self.steps[..];
        backend.run(
            #[inline(always)]
            || {
                let mut best = [(u32::MAX, 0); 2];
                for lag in MIN_ROW_LEN..=reach {
                    let mut sum = 0;
                    for window in (0..STRETCHES).map(|stretch| &steps[stretch * window_len..]) {
                        let (stretch, earlier) = (
                            &window[reach..][..STRETCH_LEN],
                            &window[reach - lag..][..STRETCH_LEN],
                        );
                        for index in 0..STRETCH_LEN {
                            sum += u32::from(stretch[index].abs_diff(earlier[index]));
                        }
                    }
                    let best = &mut best[usize::from(lag > MAX_RECORD_LEN)];
                    *best = (sum, lag).min(*best);
                }
                best.map(|(_, lag)| lag)
            },
        )
    }
}
