//! A node: its stored form, and the shapes of its children.

use core::num::{NonZeroU8, NonZeroU64, NonZeroUsize};

use tansy_numbers::{Bins, RunCounts, Runs, Scale, Width, dictionary, floats::Rotation};

use super::fields::{FieldReader, FieldWriter};

/// How many values a node stands for, and how wide they are.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub(super) width: Width,
    pub(super) count: usize,
}

impl Shape {
    pub(super) fn of(width: Width, values: &[u8]) -> Self {
        Self { width, count: values.len() / width.bytes() }
    }

    pub(super) fn bytes(self) -> usize {
        self.count * self.width.bytes()
    }
}

/// The coder of a leaf of bytes.
#[derive(Clone, Copy, Debug)]
pub(super) enum Coder {
    Rans,
    Tans,
    Order1,
}

/// What a node does. `Coded` and `Bins` are followed by a string, and `Stored` by its values.
#[derive(Clone, Copy, Debug)]
pub(super) enum Node {
    Stored,
    Constant(u64),
    Coded(Coder),
    Planes(NonZeroU8),
    Bins(Bins),
    Differences(NonZeroUsize),
    Order,
    Rotate(Rotation),
    Scale(Scale),
    Dictionary { entries: usize },
    Runs(Runs, RunCounts),
}

const STORED: u8 = 0;
const CONSTANT: u8 = 1;
const RANS: u8 = 2;
const TANS: u8 = 3;
const ORDER1: u8 = 4;
const PLANES: u8 = 5;
const BINS: u8 = 6;
const DIFFERENCES: u8 = 7;
const ORDER: u8 = 8;
const ROTATE: u8 = 9;
const STEP: u8 = 10;
const TIMES: u8 = 11;
const OVER: u8 = 12;
const DICTIONARY: u8 = 13;
const BACKGROUND: u8 = 14;
const ALL_RUNS: u8 = 15;
const LISTED_RUNS: u8 = 16;
/// Beside the bits of mantissa, in the byte after a `BINS` tag.
const SIGNED: u8 = 8;

impl Node {
    /// Reads a node for `shape`, and the bytes that it carries. `None` if it breaks a rule.
    pub(super) fn read<'a>(input: &mut FieldReader<'a>, shape: Shape) -> Option<(Self, &'a [u8])> {
        let Shape { width, count } = shape;
        let node = match input.byte()? {
            STORED => return Some((Self::Stored, input.bytes(shape.bytes())?)),
            CONSTANT => Self::Constant(input.value(width)?),
            RANS if width == Width::One => Self::Coded(Coder::Rans),
            TANS if width == Width::One => Self::Coded(Coder::Tans),
            ORDER1 if width == Width::One => Self::Coded(Coder::Order1),
            PLANES => Self::Planes(NonZeroU8::new(input.byte()?)?),
            BINS => {
                let flags = input.byte().filter(|&flags| flags < 2 * SIGNED)?;
                let (is_signed, mantissa_bits) = (flags & SIGNED != 0, (flags % SIGNED).into());
                Self::Bins(Bins { origin: input.value(width)?, is_signed, mantissa_bits })
            }
            DIFFERENCES => Self::Differences(NonZeroUsize::new(input.count(count - 1)?)?),
            ORDER => Self::Order,
            ROTATE => {
                let bits = input.count(width.bits() as usize - 1)? as u32;
                Self::Rotate(Rotation { bits, bias: input.value(width)? })
            }
            STEP => Self::Scale(Scale::Step {
                base: input.value(width)?,
                step: NonZeroU64::new(input.value(width)?)?,
            }),
            TIMES => Self::Scale(Scale::Times(input.float()?)),
            OVER => Self::Scale(Scale::Over(input.float()?)),
            DICTIONARY => {
                Self::Dictionary { entries: input.count(count.min(dictionary::MAX_ENTRIES))? }
            }
            tag @ (BACKGROUND | ALL_RUNS | LISTED_RUNS) => {
                let literals = input.count(count)?;
                let (runs, lengths) = match tag {
                    BACKGROUND => (Runs::Background(input.value(width)?), literals),
                    ALL_RUNS => (Runs::All, literals),
                    _ => {
                        let mut value = || input.value(width);
                        (
                            Runs::Listed([value()?, value()?, value()?, value()?]),
                            input.count(literals)?,
                        )
                    }
                };
                Self::Runs(runs, RunCounts { literals, lengths })
            }
            _ => return None,
        };
        let has_string = matches!(node, Self::Coded(_) | Self::Bins(_));
        Some((node, if has_string { input.string(shape.bytes())? } else { &[] }))
    }

    /// Writes all but the bytes that it carries.
    pub(super) fn write(self, width: Width, out: &mut FieldWriter<'_>) -> Option<()> {
        let mut put = |tag: &[u8], number: Option<usize>, values: &[u64]| {
            out.bytes(tag)?;
            number.into_iter().try_for_each(|number| out.number(number as u64))?;
            values.iter().try_for_each(|&value| out.value(width, value))
        };
        match self {
            Self::Stored => put(&[STORED], None, &[]),
            Self::Constant(value) => put(&[CONSTANT], None, &[value]),
            Self::Coded(Coder::Rans) => put(&[RANS], None, &[]),
            Self::Coded(Coder::Tans) => put(&[TANS], None, &[]),
            Self::Coded(Coder::Order1) => put(&[ORDER1], None, &[]),
            Self::Planes(stride) => put(&[PLANES, stride.get()], None, &[]),
            Self::Bins(Bins { origin, is_signed, mantissa_bits }) => put(
                &[BINS, mantissa_bits as u8 | if is_signed { SIGNED } else { 0 }],
                None,
                &[origin],
            ),
            Self::Differences(lag) => put(&[DIFFERENCES], Some(lag.get()), &[]),
            Self::Order => put(&[ORDER], None, &[]),
            Self::Rotate(Rotation { bias, bits }) => put(&[ROTATE], Some(bits as usize), &[bias]),
            Self::Scale(Scale::Step { base, step }) => put(&[STEP], None, &[base, step.get()]),
            Self::Scale(Scale::Times(unit)) => {
                out.bytes(&[TIMES]).and(out.bytes(&unit.to_le_bytes()))
            }
            Self::Scale(Scale::Over(divisor)) => {
                out.bytes(&[OVER]).and(out.bytes(&divisor.to_le_bytes()))
            }
            Self::Dictionary { entries } => put(&[DICTIONARY], Some(entries), &[]),
            Self::Runs(Runs::Background(value), counts) => {
                put(&[BACKGROUND], Some(counts.literals), &[value])
            }
            Self::Runs(Runs::All, counts) => put(&[ALL_RUNS], Some(counts.literals), &[]),
            Self::Runs(Runs::Listed(values), counts) => put(
                &[LISTED_RUNS],
                Some(counts.literals),
                &values,
            )
            .and(put(&[], Some(counts.lengths), &[])),
        }
    }

    /// Its children, in their stored order. One with no values is not stored.
    pub(super) fn children(self, shape: Shape) -> impl Iterator<Item = Shape> {
        let with = |width, count| Shape { width, count };
        let (Shape { width, count }, none) = (shape, with(Width::One, 0));
        let (pair, planes) = match self {
            Self::Stored | Self::Constant(_) | Self::Coded(_) => ([none; 2], 0),
            Self::Planes(stride) => ([none; 2], stride.get().into()),
            Self::Bins(_) => ([with(Width::One, count), none], 0),
            Self::Differences(lag) => ([with(width, lag.get()), with(width, count - lag.get())], 0),
            Self::Order | Self::Rotate(_) => ([shape, none], 0),
            Self::Scale(_) => ([shape; 2], 0),
            Self::Dictionary { entries } => {
                ([with(width, entries), with(dictionary::index_width(entries), count)], 0)
            }
            Self::Runs(_, counts) => {
                ([with(width, counts.literals), with(Width::Two, counts.lengths)], 0)
            }
        };
        let plane =
            move |plane| with(Width::One, shape.bytes().saturating_sub(plane).div_ceil(planes));
        pair.into_iter().chain((0..planes).map(plane)).filter(|child| child.count > 0)
    }

    /// The bytes that a decoder holds for it beside its own values. Those are its last children's:
    /// any before them are decoded in place.
    pub(super) fn scratch_len(self, shape: Shape) -> usize {
        match self {
            Self::Stored | Self::Constant(_) | Self::Coded(Coder::Rans | Coder::Tans) => 0,
            Self::Differences(_) | Self::Order | Self::Rotate(_) => 0,
            Self::Coded(Coder::Order1) | Self::Scale(_) => shape.bytes(),
            Self::Planes(_) | Self::Bins(_) | Self::Dictionary { .. } | Self::Runs(..) => {
                self.children(shape).map(Shape::bytes).sum()
            }
        }
    }
}

/// How a block's content is split into values, with some bytes before the first and after the last.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub(super) lead: usize,
    pub(super) values: Shape,
}

impl Layout {
    /// `lead` is less than a value, and at most `len`.
    pub(super) fn new(width: Width, lead: usize, len: usize) -> Self {
        Self { lead, values: Shape { width, count: (len - lead) / width.bytes() } }
    }

    /// Reads the layout of `len` bytes, with the bytes before and after the values.
    pub(super) fn read<'a>(
        input: &mut FieldReader<'a>,
        len: usize,
    ) -> Option<(Self, [&'a [u8]; 2])> {
        let byte = usize::from(input.byte()?);
        let (width, lead) = (Width::ALL[byte % 4], byte / 4);
        let layout = (lead < width.bytes() && lead <= len).then(|| Self::new(width, lead, len))?;
        Some((layout, [input.bytes(lead)?, input.bytes(len - layout.range().end)?]))
    }

    pub(super) fn write(self, content: &[u8], out: &mut FieldWriter<'_>) -> Option<()> {
        out.bytes(&[4 * self.lead as u8 + self.values.width.bytes().ilog2() as u8])?;
        out.bytes(&content[..self.lead])?;
        out.bytes(&content[self.range().end..])
    }

    /// Where the values lie in the content.
    pub(super) fn range(self) -> core::ops::Range<usize> {
        self.lead..self.lead + self.values.bytes()
    }
}
