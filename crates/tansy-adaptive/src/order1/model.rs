//! What both sides work out from the bytes so far: an interval for each byte in each context.

use alloc::boxed::Box;
use core::ops::Range;

use tansy_bits::Backend;

use super::table::{Interval, Table};

/// What a byte adds to its order-0 weight, which starts at 1.
const STEP: u32 = 16;
/// The order-0 weights are halved when they reach this sum, and a context's counts at the next.
const MOST_WEIGHT: u32 = 1 << 18;
const MOST_COUNT: u32 = 2048;
/// The most bytes that a context codes with one table.
const MOST_INTERVAL: u32 = 128;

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

    /// Has `coder` code `len` bytes, each with the table in force, and learns them.
    ///
    /// ```text
    /// until the end:
    ///     context = that of the byte before, with a new table if the old one is used up
    ///     if the table expects that byte again:  code its run, and learn all of that at once
    ///     code one byte, and learn it
    /// ```
    ///
    /// A run stays in one context. So until its table is used up or the weights are halved, no step
    /// needs what the last one stored, and the run's counts can be added at its end.
    #[inline(always)]
    pub fn walk(&mut self, len: usize, coder: &mut impl Coder) {
        let Self { backend, order0, contexts, .. } = self;
        let (mut byte, contexts, mut at) = (self.previous, &mut **contexts, 0);
        while at < len {
            let context =
                &mut **contexts[usize::from(byte)].get_or_insert_with(|| Context::new(byte));
            if context.left == 0 {
                context.refresh(*backend, order0, 0);
            }
            if context.has_runs {
                let most = (len - at).min(context.left.min(order0.left()) as usize);
                let run = coder.run(at..at + most, byte, context.table.interval(byte));
                at += run;
                context.add(byte, run as u32);
                order0.add(byte, run as u32);
                if run == most {
                    continue;
                }
            }
            byte = coder.byte(at, &mut context.table);
            at += 1;
            context.add(byte, 1);
            order0.add(byte, 1);
        }
        self.previous = byte;
    }

    /// Learns `data` as [`walk`](Self::walk) would. A table depends on no earlier table, so this
    /// fills only those that outlast `data`: at most one for each context.
    pub fn learn(&mut self, data: &[u8]) {
        let Some((_, all_but_last)) = data.split_last() else { return };
        // The bytes that each context has yet to take.
        let mut ahead = [0usize; 256];
        ahead[usize::from(self.previous)] = 1;
        all_but_last.iter().for_each(|&byte| ahead[usize::from(byte)] += 1);
        let Self { backend, order0, contexts, .. } = self;
        let mut previous = usize::from(self.previous);
        for &byte in data {
            let context =
                &mut **contexts[previous].get_or_insert_with(|| Context::new(previous as u8));
            if context.left == 0 {
                context.refresh(*backend, order0, ahead[previous]);
            }
            ahead[previous] -= 1;
            context.add(byte, 1);
            order0.add(byte, 1);
            previous = byte.into();
        }
        self.previous = previous as u8;
    }
}

/// What the encoder or the decoder does with the model's tables.
pub(super) trait Coder {
    /// Codes the byte at index `at`, and returns it.
    fn byte(&mut self, at: usize, table: &mut Table) -> u8;

    /// Codes the start of `range` for as long as it is `byte`, and returns how long that is.
    fn run(&mut self, range: Range<usize>, byte: u8, interval: Interval) -> usize;
}

#[derive(Clone)]
struct Order0 {
    weights: [u32; 256],
    total: u32,
}

impl Order0 {
    const NEW: Self = Self { weights: [1; 256], total: 256 };

    /// The bytes until the weights are halved.
    #[inline(always)]
    fn left(&self) -> u32 {
        (MOST_WEIGHT - self.total).div_ceil(STEP)
    }

    /// `times` is at most [`left`](Self::left).
    #[inline(always)]
    fn add(&mut self, byte: u8, times: u32) {
        self.weights[usize::from(byte)] += STEP * times;
        self.total += STEP * times;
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
    /// The byte that this context follows.
    byte: u8,
    /// Whether `table` all but expects that byte again.
    has_runs: bool,
}

impl Context {
    #[cold]
    fn new(byte: u8) -> Box<Self> {
        Box::new(Self { table: Table::EMPTY, counts: [0; 256], left: 0, byte, has_runs: false })
    }

    #[inline(always)]
    fn add(&mut self, byte: u8, times: u32) {
        self.left -= times;
        self.counts[usize::from(byte)] += times as u16;
    }

    /// Starts the next table. It is not filled if the next `uncoded` bytes use it up.
    #[cold]
    #[inline(never)]
    fn refresh(&mut self, backend: Backend, order0: &Order0, uncoded: usize) {
        backend.run(
            #[inline(always)]
            || {
                let seen = self.counts.iter().sum::<u16>().into();
                self.left = MOST_INTERVAL.min(1 + seen / 4);
                if self.left as usize > uncoded {
                    self.table.fill(backend, (&self.counts, seen), (&order0.weights, order0.total));
                    self.has_runs = self.table.dominant() == Some(self.byte);
                }
                if seen >= MOST_COUNT {
                    self.counts.iter_mut().for_each(|count| *count /= 2);
                }
            },
        );
    }
}
