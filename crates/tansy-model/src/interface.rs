//! What the stack and range coders ask of a model.

use core::ops::RangeInclusive;

/// The highest precision of a [`Model`], in bits.
pub const MAX_PRECISION: u32 = 24;

/// The slots that a symbol owns: `frequency` of them, from `start` on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    start: u32,
    frequency: u32,
}

impl Interval {
    /// The slots `start..start + frequency`.
    #[inline(always)]
    pub const fn new(start: u32, frequency: u32) -> Self {
        Self { start, frequency }
    }

    /// The first slot.
    #[inline(always)]
    pub const fn start(self) -> u32 {
        self.start
    }

    /// The number of slots.
    #[inline(always)]
    pub const fn frequency(self) -> u32 {
        self.frequency
    }
}

/// A probability distribution, as a way to share `2^precision` slots among symbols.
///
/// A coder takes a model with each symbol, so it can be a different one every time. A model that
/// breaks the rules here gives errors or wrong symbols, but never a panic in a coder.
///
/// The decoder must have exactly the encoder's models. If they come from floats that differ even in
/// the last place, it may return wrong symbols and no error: send a checksum of the symbols, or make
/// the models from integers.
pub trait Model {
    /// What it is a distribution of.
    type Symbol: Symbol;

    /// The base-2 logarithm of the number of slots, from 1 to [`MAX_PRECISION`].
    fn precision(&self) -> u32;

    /// The slots of `symbol`, or `None` if it has none.
    fn interval(&self, symbol: Self::Symbol) -> Option<Interval>;

    /// The symbol that owns `slot`, and all its slots. The symbol is `None` for the escape.
    fn symbol(&self, slot: u32) -> (Option<Self::Symbol>, Interval);

    /// The slots of the escape, if there is one. A coder then codes a symbol that has no slots as
    /// the escape, followed by the symbol's raw bits.
    fn escape(&self) -> Option<Interval> {
        None
    }

    /// The only symbols that may follow the escape, or `None` for all of their type. In place of its
    /// raw bits, one of `n` symbols then costs `log2(n)` bits.
    fn escape_range(&self) -> Option<RangeInclusive<Self::Symbol>> {
        None
    }

    /// The first slot of the likeliest symbol. Minimal flush rotates the slots to put it first, so
    /// that a run of it costs almost nothing. Any symbol's start is correct.
    fn likeliest_start(&self) -> u32 {
        0
    }
}

impl<M: Model + ?Sized> Model for &M {
    type Symbol = M::Symbol;

    #[inline(always)]
    fn precision(&self) -> u32 {
        M::precision(self)
    }

    #[inline(always)]
    fn interval(&self, symbol: M::Symbol) -> Option<Interval> {
        M::interval(self, symbol)
    }

    #[inline(always)]
    fn symbol(&self, slot: u32) -> (Option<M::Symbol>, Interval) {
        M::symbol(self, slot)
    }

    #[inline(always)]
    fn escape(&self) -> Option<Interval> {
        M::escape(self)
    }

    #[inline(always)]
    fn escape_range(&self) -> Option<RangeInclusive<M::Symbol>> {
        M::escape_range(self)
    }

    #[inline(always)]
    fn likeliest_start(&self) -> u32 {
        M::likeliest_start(self)
    }
}

mod sealed {
    pub trait Sealed {}
}

/// `bool`, `u8`, `u16`, `u32` or `i32`.
pub trait Symbol: sealed::Sealed + Copy + Ord + Default + core::fmt::Debug + 'static {
    /// The raw bits that follow an escape.
    const BITS: u32;

    /// The symbol as its raw bits.
    fn to_bits(self) -> u32;

    /// The symbol whose raw bits are the lowest of `bits`.
    fn from_bits(bits: u32) -> Self;
}

macro_rules! symbols {
    ($($symbol:ty: $count:expr, |$bits:ident| $from:expr;)+) => {$(
        impl sealed::Sealed for $symbol {}
        impl Symbol for $symbol {
            const BITS: u32 = $count;

            #[inline(always)]
            fn to_bits(self) -> u32 {
                self as u32
            }

            #[inline(always)]
            fn from_bits($bits: u32) -> Self {
                $from
            }
        }
    )+};
}

symbols! {
    bool: 1, |bits| bits & 1 == 1;
    u8: 8, |bits| bits as u8;
    u16: 16, |bits| bits as u16;
    u32: 32, |bits| bits;
    i32: 32, |bits| bits as i32;
}
