//! The kinds of block, and what the frame has to know of each.

use core::fmt;

/// How a block holds its bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum BlockKind {
    /// As they are.
    Stored = 0,
    /// As one byte, to be repeated.
    Run = 1,
    /// Coded with interleaved rANS.
    Rans = 2,
    /// Coded with interleaved tANS.
    Tans = 3,
    /// A packet of the adaptive byte coder.
    Adaptive = 4,
    /// A packet of the adaptive coder for packed bits.
    Bits = 5,
    /// Coded with rANS, each byte under a table chosen by the byte before it.
    Order1 = 6,
    /// Split into byte planes, each stored or coded with a static coder.
    Planes = 7,
    /// Like `Adaptive`, but rANS, with a model chosen by the byte before.
    AdaptiveOrder1 = 8,
    /// Like `Adaptive`, with a model for each byte plane.
    AdaptivePlanes = 9,
    /// Reshaped by reversible transforms, such as runs and differences, and then coded with static coders.
    Transformed = 10,
    /// Like `Adaptive`, with four models that take turns and that notice an abrupt change.
    AdaptiveSwitch = 11,
}

/// What a kind's header holds beyond the tag and the decoded length, and how it depends on others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    /// The payload is the content.
    Stored,
    /// The payload is one byte.
    Run,
    /// The payload's length is given, and the block decodes without any other.
    Static,
    /// The payload's length is given, and a model carries on from block to block.
    Live,
}

struct Row {
    kind: BlockKind,
    name: &'static str,
    class: Class,
    has_stride: bool,
}

const fn row(kind: BlockKind, name: &'static str, class: Class) -> Row {
    Row { kind, name, class, has_stride: false }
}

const fn with_stride(row: Row) -> Row {
    Row { has_stride: true, ..row }
}

/// Every kind, at the index of its number.
const KINDS: &[Row] = &[
    row(BlockKind::Stored, "stored", Class::Stored),
    row(BlockKind::Run, "run", Class::Run),
    row(BlockKind::Rans, "rans", Class::Static),
    row(BlockKind::Tans, "tans", Class::Static),
    row(BlockKind::Adaptive, "adaptive", Class::Live),
    row(BlockKind::Bits, "bits", Class::Live),
    row(BlockKind::Order1, "order1", Class::Static),
    with_stride(row(BlockKind::Planes, "planes", Class::Static)),
    row(BlockKind::AdaptiveOrder1, "adaptive-order1", Class::Live),
    with_stride(row(BlockKind::AdaptivePlanes, "adaptive-planes", Class::Live)),
    row(BlockKind::Transformed, "transformed", Class::Static),
    row(BlockKind::AdaptiveSwitch, "adaptive-switch", Class::Live),
];

impl BlockKind {
    pub(crate) fn from_number(number: u8) -> Option<Self> {
        KINDS.get(usize::from(number)).map(|row| row.kind)
    }

    pub(super) const fn class(self) -> Class {
        KINDS[self as usize].class
    }

    pub(crate) const fn has_stride(self) -> bool {
        KINDS[self as usize].has_stride
    }

    /// Whether a model carries on from block to block, so that they must be coded in order.
    pub(crate) const fn is_live(self) -> bool {
        matches!(self.class(), Class::Live)
    }
}

impl fmt::Display for BlockKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(KINDS[*self as usize].name)
    }
}
