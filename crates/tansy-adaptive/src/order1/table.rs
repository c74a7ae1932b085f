//! One context's intervals: how they are made, and how the one that holds a slot is found.

use tansy_bits::{Backend, cfg_if};

use super::PRECISION;

/// The slots that are shared out, once each byte has one.
const SPARE: u64 = (1 << PRECISION) - 256;
/// A table is searched in two steps: for one of this many rows, then within the row.
const ROW: usize = 16;
/// Most searches are spared by a hint for each of this many stretches of slots.
const HINTS: usize = 256;
/// From this frequency on, guessing a byte is faster than searching for it.
const WORTH_GUESSING: u16 = 5 << (PRECISION - 3);
/// From this frequency on, a byte's runs are long enough to pay for a loop of their own.
const WORTH_A_LOOP: u16 = 3 << (PRECISION - 2);

/// A byte's slots.
#[derive(Clone, Copy, Default)]
pub(super) struct Interval {
    pub start: u16,
    pub frequency: u16,
}

impl Interval {
    #[inline(always)]
    pub fn holds(self, slot: u16) -> bool {
        slot.wrapping_sub(self.start) < self.frequency
    }
}

#[derive(Clone)]
#[repr(C, align(32))]
pub(super) struct Table {
    /// The first start in each row.
    rows: [u16; ROW],
    /// The last is the sum of the frequencies, which wraps to 0.
    starts: [u16; 257],
    /// The likeliest byte. Its frequency here is 0 unless it is worth guessing.
    guess: (u8, Interval),
    /// The byte last found in each stretch of slots. It outlives a rebuild, and may be wrong.
    hints: [u8; HINTS],
}

impl Table {
    pub const EMPTY: Self = Self {
        rows: [0; ROW],
        starts: [0; 257],
        guess: (0, Interval { start: 0, frequency: 0 }),
        hints: [0; HINTS],
    };

    /// Blends a context's `counts` with the order-0 `weights`. Each comes with its sum.
    #[inline(always)]
    pub fn fill(
        &mut self,
        backend: Backend,
        (counts, seen): (&[u16; 256], u32),
        (weights, total): (&[u32; 256], u32),
    ) {
        let (scale, mut shares) = (u32::MAX / total, [0; 256]);
        // The counts are under 2^12 in all, so neither sum overflows.
        let (mut distance, mut collisions) = (0u32, 0u32);
        for ((share, &weight), &count) in shares.iter_mut().zip(weights).zip(counts) {
            *share = (weight * scale) >> 16;
            distance += (16 * u32::from(count)).abs_diff((*share * seen) >> 12).pow(2);
            collisions += *share * *share;
        }
        // As in the James-Stein estimator, order 0 gets the part of the squared distance between
        // the two that chance alone would give.
        let chance = (u64::from(seen) * u64::from(!collisions)) >> 24;
        let shrinkage = SPARE.min(SPARE * (chance + 1) / (u64::from(distance) + 1));
        let each = (((SPARE - shrinkage) << 16) as u32) / seen.max(1);
        for (share, &count) in shares.iter_mut().zip(counts) {
            *share = *share * shrinkage as u32 + u32::from(count) * each + (1 << 16);
        }
        round_running_sum(backend, &shares, self.starts.first_chunk_mut().expect("257 starts"));
        self.rows = core::array::from_fn(|row| self.starts[row * ROW]);
        // A byte with over half of the slots holds the middle one.
        let (byte, interval) = self.search(backend, 1 << (PRECISION - 1));
        let frequency = if interval.frequency >= WORTH_GUESSING { interval.frequency } else { 0 };
        self.guess = (byte, Interval { frequency, ..interval });
    }

    #[inline(always)]
    pub fn interval(&self, byte: u8) -> Interval {
        let start = self.starts[usize::from(byte)];
        Interval { start, frequency: self.starts[usize::from(byte) + 1].wrapping_sub(start) }
    }

    /// The likeliest byte, if it is so likely that its runs are worth a loop of their own.
    #[inline(always)]
    pub fn dominant(&self) -> Option<u8> {
        (self.guess.1.frequency >= WORTH_A_LOOP).then_some(self.guess.0)
    }

    /// The byte whose interval holds `slot`.
    #[inline(always)]
    pub fn find(&mut self, backend: Backend, slot: u16) -> (u8, Interval) {
        if self.guess.1.holds(slot) {
            return self.guess;
        }
        let hint = (usize::from(slot) * HINTS) >> PRECISION;
        let mut found = (self.hints[hint], self.interval(self.hints[hint]));
        if !found.1.holds(slot) {
            found = self.search(backend, slot);
            self.hints[hint] = found.0;
        }
        found
    }

    /// Each step is one vector comparison, with no branch.
    #[inline(always)]
    fn search(&self, backend: Backend, slot: u16) -> (u8, Interval) {
        let row = last_reached(backend, &self.rows, slot);
        let byte = (row * ROW + last_reached(backend, &self.starts.as_chunks().0[row], slot)) as u8;
        (byte, self.interval(byte))
    }
}

/// Sets each start to the top half of the sum of the shares before it. Rounding the running sum,
/// and not each share, leaves no slot over.
#[inline(always)]
fn round_running_sum(backend: Backend, shares: &[u32; 256], starts: &mut [u16; 256]) {
    cfg_if! {
        if #[x86] {
            if let Some(avx2) = super::avx2::Avx2::of(backend) {
                return avx2.round_running_sum(shares, starts);
            }
        } else {
            let _ = backend;
        }
    }
    let mut sum = 0u32;
    for (start, &share) in starts.iter_mut().zip(shares) {
        *start = (sum >> 16) as u16;
        sum = sum.wrapping_add(share);
    }
}

/// The index of the last of the rising `starts` that is at most `slot`. The first one is.
#[inline(always)]
fn last_reached(backend: Backend, starts: &[u16; ROW], slot: u16) -> usize {
    cfg_if! {
        if #[x86] {
            if let Some(avx2) = super::avx2::Avx2::of(backend) {
                return avx2.reached(starts, slot).wrapping_sub(1) % ROW;
            }
        } else {
            let _ = backend;
        }
    }
    let reached: u16 = starts.iter().map(|&start| u16::from(start <= slot)).sum();
    usize::from(reached - 1) % ROW
}
