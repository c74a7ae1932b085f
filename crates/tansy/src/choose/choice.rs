//! What can be chosen for a list of values, and what is worth trying on it.

use core::num::{NonZeroU8, NonZeroUsize};

use tansy_numbers::{Bins, Runs, Scale, Width, dictionary, floats::Rotation};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Choice {
    Stored,
    Constant(u64),
    /// Code the bytes as they stand.
    Leaf(Order1Use),
    Planes(NonZeroU8, Option<Rotation>),
    Bins(Bins),
    Differences(NonZeroUsize),
    Order,
    Scale(Scale),
    /// With the most entries at which it still pays.
    Dictionary(dictionary::Order, usize),
    Runs(Runs),
}

/// How to read a block's content, and the first thing to do with it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Root {
    pub(crate) width: Width,
    /// The bytes before the first value.
    pub(crate) lead: usize,
    pub(crate) hints: Hints,
    pub(crate) choice: Choice,
}

/// Order 1 takes several times as long as order 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order1Use {
    Never,
    /// Where it saves one part in so many.
    IfItSaves(u64),
    Always,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Floats {
    No,
    Maybe,
    Yes,
}

/// The distances at which values may be alike. 0 stands for none.
pub(super) type Lags = [usize; 6];
pub(super) const NEIGHBOUR: Lags = [1, 0, 0, 0, 0, 0];

/// What is worth trying. Each transform narrows it for its parts, which is what ends a tree.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hints {
    pub(crate) order1: Order1Use,
    pub(super) floats: Floats,
    pub(super) lags: Lags,
    /// How many more times differences, and runs, may be taken.
    pub(super) differences: u8,
    pub(super) runs: u8,
    pub(super) step: bool,
    pub(super) dictionary: bool,
    /// Whether bytes may be called noise from a sample, and stored without being counted.
    pub(super) noise: bool,
}

/// What a list of values is to the transform that made it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Part {
    Plane,
    Tokens,
    /// The values before the first difference.
    Head,
    Differences,
    Ordered,
    Multiples(Scale),
    Corrections,
    Entries,
    Indices,
    Literals(Width),
    Lengths,
}

impl Hints {
    /// Bytes with no context, which get nothing but runs.
    pub(super) const BYTES: Self = Self {
        order1: Order1Use::Never,
        floats: Floats::No,
        lags: [0; 6],
        differences: 0,
        runs: 2,
        step: false,
        dictionary: false,
        noise: false,
    };

    pub(super) fn numbers(floats: Floats, lags: Lags) -> Self {
        Self { floats, lags, differences: 7, runs: 3, step: true, dictionary: true, ..Self::BYTES }
    }

    pub(crate) fn of(self, part: Part) -> Self {
        let integers = Self { floats: Floats::No, ..self };
        let bytes = Self { runs: self.runs.min(1), order1: self.order1, ..Self::BYTES };
        let fewer_runs = self.runs.saturating_sub(1);
        match part {
            Part::Plane => Self { noise: true, ..bytes },
            Part::Tokens => bytes,
            Part::Head => Self {
                differences: self.differences.min(2).saturating_sub(1),
                step: false,
                dictionary: false,
                ..integers
            },
            Part::Differences => {
                Self { differences: self.differences.saturating_sub(1), step: false, ..integers }
            }
            Part::Ordered => integers,
            Part::Multiples(scale) => {
                Self { step: !matches!(scale, Scale::Step { .. }), ..integers }
            }
            Part::Corrections => {
                Self { runs: fewer_runs.max(1), dictionary: self.dictionary, ..Self::BYTES }
            }
            Part::Entries => Self {
                dictionary: false,
                runs: 1,
                differences: 2,
                ..Self::numbers(self.floats, NEIGHBOUR)
            },
            Part::Indices => Self { step: false, dictionary: false, ..integers },
            Part::Literals(Width::One) => {
                Self { runs: 0, differences: self.differences.min(1), lags: NEIGHBOUR, ..bytes }
            }
            Part::Literals(_) => Self { runs: fewer_runs, lags: NEIGHBOUR, ..self },
            Part::Lengths => Self {
                runs: fewer_runs.min(1),
                differences: self.differences.min(1),
                lags: [1, 2, 0, 0, 0, 0],
                step: true,
                ..bytes
            },
        }
    }

    /// The same, after `choice` has turned out not to work.
    pub(crate) fn without(self, choice: Choice) -> Self {
        match choice {
            Choice::Runs(_) => Self { runs: 0, ..self },
            Choice::Dictionary(..) => Self { dictionary: false, ..self },
            _ => Self { floats: Floats::No, step: false, ..self },
        }
    }

    /// The lags that are worth trying on `count` values.
    pub(super) fn lags(self, count: usize) -> impl Iterator<Item = NonZeroUsize> {
        let is_useful = move |lag: &usize| self.differences > 0 && *lag <= count / 2;
        self.lags.into_iter().filter(is_useful).filter_map(NonZeroUsize::new)
    }
}
