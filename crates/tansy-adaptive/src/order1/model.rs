//! What both sides work out from the bytes so far: an interval for each byte in each context.

use alloc::boxed::Box;

use tansy_bits::Backend;

use super::PRECISION;

/// The slots that are shared out, once each byte has one.
const SPARE: u64 = (1 << PRECISION) - 256;
/// What a byte adds to its order-0 weight, which starts at 1.
const STEP: u32 = 16;
/// The order-0 weights are halved when they reach this sum, and a context's counts at the next.
const MOST_WEIGHT: u32 = 1 << 18;
const MOST_COUNT: u32 = 2048;
/// The most bytes that a context codes with one table.
const MOST_INTERVAL: u32 = 128;
/// A table is searched in two steps: for one of this many rows, then within the row.
const ROW: usize = 16;
/// Most searches are spared by a hint for each of this many stretches of slots.
const HINTS: usize = 256;
/// From this frequency on, guessing a byte is faster than searching for it.
const WORTH_GUESSING: u16 = 5 << (PRECISION - 3);

/// A byte's slots.
#[derive(Clone, Copy, Default)]
pub(super) struct Interval {
    pub start: u16,
    pub frequency: u16,
}

impl Interval {
    #[inline(always)]
    fn holds(self, slot: u16) -> bool {
        slot.wrapping_sub(self.start) < self.frequency
    }
}

#[derive(Clone)]
pub(super) struct Model {
    pub backend: Backend,
    previous: u8,
    order0: Order0,
    contexts: Box<[Option<Box<Context>>; 256]>,
}

impl Model {
    pub fn new() -> Self {
        let contexts = Box::new([const { None }; 256]);
        Self { backend: Backend::detect(), previous: 0, order0: Order0::NEW, contexts }
    }

    /// Keeps the contexts' memory.
    pub fn reset(&mut self) {
        (self.previous, self.order0) = (0, Order0::NEW);
        for context in self.contexts.iter_mut().flatten() {
            (context.counts, context.left) = ([0; 256], 0);
        }
    }

    /// For each of `items`, shows `step` the table in force, and learns the byte that it returns.
    #[inline(always)]
    pub fn walk<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut step: impl FnMut(&mut Table, T) -> u8,
    ) {
        let Self { backend, order0, contexts, .. } = self;
        let (mut byte, contexts) = (self.previous, &mut **contexts);
        for item in items {
            let context = &mut **contexts[usize::from(byte)].get_or_insert_with(Context::new);
            if context.left == 0 {
                context.refresh(*backend, order0);
            }
            byte = step(&mut context.table, item);
            context.left -= 1;
            context.counts[usize::from(byte)] += 1;
            order0.add(byte);
        }
        self.previous = byte;
    }
}

#[derive(Clone)]
struct Order0 {
    weights: [u32; 256],
    total: u32,
}

impl Order0 {
    const NEW: Self = Self { weights: [1; 256], total: 256 };

    #[inline(always)]
    fn add(&mut self, byte: u8) {
        self.weights[usize::from(byte)] += STEP;
        self.total += STEP;
        if self.total >= MOST_WEIGHT {
            self.halve();
        }
    }

    #[cold]
    fn halve(&mut self) {
        self.weights.iter_mut().for_each(|weight| *weight = weight.div_ceil(2));
        self.total = self.weights.iter().sum();
    }
}

#[derive(Clone)]
struct Context {
    table: Table,
    counts: [u16; 256],
    /// The bytes that `table` is still to code.
    left: u32,
}

impl Context {
    #[cold]
    fn new() -> Box<Self> {
        let table = Table {
            rows: [0; ROW],
            starts: [0; 257],
            guess: Default::default(),
            hints: [0; HINTS],
        };
        Box::new(Self { table, counts: [0; 256], left: 0 })
    }

    #[cold]
    #[inline(never)]
    fn refresh(&mut self, backend: Backend, order0: &Order0) {
        backend.run(
            #[inline(always)]
            || {
                let seen = self.counts.iter().sum::<u16>().into();
                self.table.fill(&self.counts, seen, order0);
                self.left = MOST_INTERVAL.min(1 + seen / 4);
                if seen >= MOST_COUNT {
                    self.counts.iter_mut().for_each(|count| *count /= 2);
                }
            },
        );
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
    /// Blends a context's `counts`, whose sum is `seen`, with the order-0 probabilities.
    #[inline(always)]
    fn fill(&mut self, counts: &[u16; 256], seen: u32, order0: &Order0) {
        let (scale, mut shares) = (u32::MAX / order0.total, [0; 256]);
        // The counts are under 2^12 in all, so neither sum overflows.
        let (mut distance, mut collisions) = (0u32, 0u32);
        for ((share, &weight), &count) in shares.iter_mut().zip(&order0.weights).zip(counts) {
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
        // Rounding the running sum leaves no slot over.
        let mut sum = 0u32;
        for (start, share) in self.starts.iter_mut().zip(shares) {
            *start = (sum >> 16) as u16;
            sum = sum.wrapping_add(share);
        }
        self.rows = core::array::from_fn(|row| self.starts[row * ROW]);
        // A byte with over half of the slots holds the middle one.
        let (byte, interval) = self.search(1 << (PRECISION - 1));
        let frequency = if interval.frequency >= WORTH_GUESSING { interval.frequency } else { 0 };
        self.guess = (byte, Interval { frequency, ..interval });
    }

    #[inline(always)]
    pub fn interval(&self, byte: u8) -> Interval {
        let start = self.starts[usize::from(byte)];
        Interval { start, frequency: self.starts[usize::from(byte) + 1].wrapping_sub(start) }
    }

    /// The byte whose interval holds `slot`.
    #[inline(always)]
    pub fn find(&mut self, slot: u16) -> (u8, Interval) {
        if self.guess.1.holds(slot) {
            return self.guess;
        }
        let hint = (usize::from(slot) * HINTS) >> PRECISION;
        let mut found = (self.hints[hint], self.interval(self.hints[hint]));
        if !found.1.holds(slot) {
            found = self.search(slot);
            self.hints[hint] = found.0;
        }
        found
    }

    /// Each step is one vector comparison, with no branch.
    #[inline(always)]
    fn search(&self, slot: u16) -> (u8, Interval) {
        let last_reached = |starts: &[u16; ROW]| {
            let reached: u16 = starts.iter().map(|&start| u16::from(start <= slot)).sum();
            usize::from(reached - 1) % ROW
        };
        let row = last_reached(&self.rows);
        let byte = (row * ROW + last_reached(&self.starts.as_chunks().0[row])) as u8;
        (byte, self.interval(byte))
    }
}
