//! What encoder and decoder both learn, and when a context gets a new table.

use alloc::boxed::Box;

use super::{
    classes::{CLASSES, PARTITION},
    frequencies::Frequencies,
    history::{CONTEXTS, History, Rest, first_guess},
};

/// How often each class has followed each context.
pub(super) type Counts = [[u16; CLASSES]; CONTEXTS];

/// The fewest and the most bytes that one table codes.
const MIN_REBUILD_INTERVAL: u32 = 16;
const MAX_REBUILD_INTERVAL: u32 = 8192;
/// Counts are halved when they sum to more than this, so that they follow the source.
const MEMORY: u32 = 8192;
/// No context's counts ever sum to more.
pub(super) const MAX_TOTAL: u32 = MEMORY + MAX_REBUILD_INTERVAL;

#[derive(Clone)]
pub(super) struct Model {
    pub history: History,
    pub contexts: Box<Contexts>,
}

#[derive(Clone)]
pub(super) struct Contexts {
    pub counts: Counts,
    /// The bytes that each context's table has yet to code. At first there are no tables, so a
    /// short stream pays only for the contexts that it meets.
    countdowns: [u32; CONTEXTS],
}

impl Model {
    pub fn new(counts: &Counts) -> Self {
        let contexts = Box::new(Contexts { counts: *counts, countdowns: [0; CONTEXTS] });
        Self { history: History::START, contexts }
    }

    pub fn reset(&mut self, counts: &Counts) {
        self.history = History::START;
        self.contexts.counts = *counts;
        self.contexts.countdowns.fill(0);
    }

    /// Moves on over `data`, and hands each new table's frequencies to `install`.
    pub fn learn(&mut self, data: &[u8], mut install: impl FnMut(usize, &Frequencies)) {
        let mut history = self.history;
        for &byte in data {
            let context = history.context();
            if self.contexts.is_due(context) {
                install(context, &self.contexts.rebuild(context));
            }
            let class = PARTITION.places[usize::from(byte)].class;
            self.contexts.count(context, class.into(), &mut history);
        }
        self.history = history;
    }
}

impl Contexts {
    /// Whether the context needs a new table before it codes another byte.
    #[inline(always)]
    pub fn is_due(&self, context: usize) -> bool {
        self.countdowns[context] == 0
    }

    /// The frequencies of the context's next table, which is kept the longer the more is known.
    #[cold]
    pub fn rebuild(&mut self, context: usize) -> Frequencies {
        let counts = &mut self.counts[context];
        let frequencies = Frequencies::estimate(counts, first_guess(context));
        let total = total(counts);
        self.countdowns[context] = (4 * total).clamp(MIN_REBUILD_INTERVAL, MAX_REBUILD_INTERVAL);
        if total > MEMORY {
            counts.iter_mut().for_each(|count| *count /= 2);
        }
        frequencies
    }

    /// The bytes that the context's table has yet to code.
    #[inline(always)]
    pub fn countdown(&self, context: usize) -> usize {
        self.countdowns[context] as usize
    }

    /// Counts `len` bytes at rest, which must be within the context's [`countdown`](Self::countdown).
    #[inline(always)]
    pub fn count_run(&mut self, context: usize, rest: Rest, len: usize) {
        self.countdowns[context] -= len as u32;
        self.counts[context][rest.class] += len as u16;
    }

    #[inline(always)]
    pub fn count(&mut self, context: usize, class: usize, history: &mut History) {
        self.countdowns[context] -= 1;
        self.counts[context][class % CLASSES] += 1;
        history.push(PARTITION.classes[class % CLASSES]);
    }
}

pub(super) fn total(counts: &[u16; CLASSES]) -> u32 {
    counts.iter().copied().map(u32::from).sum()
}
