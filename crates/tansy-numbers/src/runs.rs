//! Leaving out the values that only repeat.

use bytemuck::Zeroable;
use tansy_bits::Backend;

use crate::Error;
use crate::width::{Width, Word, for_width};

/// Splits values into the *literals* that are kept, and 16-bit *lengths* that count those left out.
///
/// For the bytes `0 0 0 7 7 0 5`:
///
/// | Runs | Literals | Lengths |
/// |---|---|---|
/// | `Background(0)` | 7 7 5 | 3 0 1 |
/// | `All` | 0 7 0 5 | 2 1 0 0 |
/// | `Listed([0; 4])` | 0 7 7 0 5 | 2 0 |
///
/// A run that a length cannot count is cut by an extra literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Runs {
    /// For sparse data. This value is left out, and each literal's length is the gap before it.
    Background(u64),
    /// For steps. Each literal's length is how often it is repeated.
    All,
    /// Like `All` where only some values repeat. The others have no lengths. Name a value twice to
    /// list fewer than four.
    Listed([u64; 4]),
}

/// How many literals and lengths there are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RunCounts {
    /// The number of literals.
    pub literals: usize,
    /// The number of lengths.
    pub lengths: usize,
}

/// Values are tested this many at a time, which gives a word of marks.
const GROUP_LEN: usize = 64;
/// A run is cut at the first group that it enters with this length.
const CUT_LEN: usize = u16::MAX as usize - GROUP_LEN;

impl Runs {
    /// At least the counts that [`split`](Self::split) will give, and hardly more.
    pub fn room(self, backend: Backend, width: Width, values: &[u8]) -> RunCounts {
        for_width!(backend, width, room(self, values))
    }

    /// Writes the literals and the lengths, each at the start of its slice.
    ///
    /// # Errors
    /// [`Error::Lengths`] if the last value is partial, or there is less than the [`room`](Self::room) needed.
    pub fn split(
        self,
        backend: Backend,
        width: Width,
        values: &[u8],
        literals: &mut [u8],
        lengths: &mut [u8],
    ) -> Result<RunCounts, Error> {
        check_whole(width, values, &[])?;
        for_width!(backend, width, split(self, values, literals, lengths.as_chunks_mut().0))
            .ok_or(Error::Lengths)
    }

    /// Undoes [`split`](Self::split), given just the literals and lengths that it wrote.
    ///
    /// # Errors
    /// [`Error::Lengths`] if a last value is partial; [`Error::Damaged`] if they do not make `values`.
    pub fn merge(
        self,
        backend: Backend,
        width: Width,
        literals: &[u8],
        lengths: &[u8],
        values: &mut [u8],
    ) -> Result<(), Error> {
        check_whole(width, values, literals)?;
        check_whole(Width::Two, lengths, &[])?;
        for_width!(backend, width, merge(self, literals, lengths.as_chunks().0, values))
            .ok_or(Error::Damaged)
    }

    /// Whether a literal of this value has a length.
    #[inline(always)]
    fn has_length<W: Word>(self, value: W) -> bool {
        match self {
            Self::Listed(listed) => {
                listed.iter().fold(false, |is, &one| is | (value == W::new(one)))
            }
            Self::Background(_) | Self::All => true,
        }
    }

    #[inline(always)]
    fn is_literal<W: Word>(self, before: W::Stored, value: W::Stored) -> bool {
        let (before, value) = (W::load(before), W::load(value));
        match self {
            Self::Background(background) => value != W::new(background),
            Self::All | Self::Listed(_) => (value != before) | !self.has_length(value),
        }
    }
}

fn check_whole(width: Width, a: &[u8], b: &[u8]) -> Result<(), Error> {
    if (a.len() | b.len()).is_multiple_of(width.bytes()) { Ok(()) } else { Err(Error::Lengths) }
}

/// Expands `$body` once for each variant, so that the loops in it test for none.
macro_rules! for_variant {
    ($runs:ident, $body:expr) => {
        match $runs {
            Runs::Background(_) => $body,
            Runs::All => $body,
            Runs::Listed(_) => $body,
        }
    };
}

#[inline(always)]
fn room<W: Word>(runs: Runs, values: &[u8]) -> RunCounts {
    let values = W::view(values);
    // The first value, the cuts, and one slot that `split` writes and does not keep.
    let spare = 2 + values.len() / CUT_LEN;
    let mut counts = RunCounts { literals: spare, lengths: spare };
    let later = values.get(1..).unwrap_or_default();
    for (befores, values) in values.chunks(2 * GROUP_LEN).zip(later.chunks(2 * GROUP_LEN)) {
        let (mut literals, mut lengths) = (0u8, 0u8);
        for_variant!(
            runs,
            for (&before, &value) in befores.iter().zip(values) {
                let is_literal = runs.is_literal::<W>(before, value);
                literals += u8::from(is_literal);
                lengths += u8::from(is_literal & runs.has_length(W::load(value)));
            }
        );
        counts.literals += usize::from(literals);
        counts.lengths += usize::from(lengths);
    }
    counts
}

/// Bit `i` says whether value `start + i` is a literal.
#[inline(always)]
fn marks<W: Word>(runs: Runs, values: &[W::Stored], start: usize) -> u64 {
    let mut flags = [0u8; GROUP_LEN];
    match start
        .checked_sub(1)
        .and_then(|before| values[before..].first_chunk::<{ GROUP_LEN + 1 }>())
    {
        Some(group) => {
            for (index, flag) in flags.iter_mut().enumerate() {
                *flag = runs.is_literal::<W>(group[index], group[index + 1]).into();
            }
        }
        None => {
            for (flag, index) in flags.iter_mut().zip(start..values.len()) {
                let is_first = index == 0 && !matches!(runs, Runs::Background(_));
                *flag = (is_first | runs.is_literal::<W>(values[index.max(1) - 1], values[index]))
                    .into();
            }
        }
    }
    // The product moves bit `8i` to bit `56 + i`.
    let pack =
        |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rfold(0, |marks, eight| marks << 8 | pack(eight))
}

#[inline(always)]
fn split<W: Word>(
    runs: Runs,
    values: &[u8],
    literals: &mut [u8],
    lengths: &mut [[u8; 2]],
) -> Option<RunCounts> {
    let (values, literals) = (W::view(values), W::view_mut(literals));
    let is_gap = matches!(runs, Runs::Background(_));
    // Where the values that are left out start, and whether a length is to count them.
    let (mut run_start, mut is_counted) = (0, is_gap);
    let mut counts = RunCounts { literals: 0, lengths: 0 };
    for_variant!(
        runs,
        for start in (0..values.len()).step_by(GROUP_LEN) {
            let mut marks =
                marks::<W>(runs, values, start) | u64::from(start - run_start >= CUT_LEN);
            while marks != 0 {
                let index = start + marks.trailing_zeros() as usize;
                marks &= marks - 1;
                *lengths.get_mut(counts.lengths)? = ((index - run_start) as u16).to_le_bytes();
                *literals.get_mut(counts.literals)? = values[index];
                counts.lengths += usize::from(is_counted);
                counts.literals += 1;
                (run_start, is_counted) = (index + 1, runs.has_length(W::load(values[index])));
            }
        }
    );
    if is_counted && !is_gap {
        *lengths.get_mut(counts.lengths)? = ((values.len() - run_start) as u16).to_le_bytes();
        counts.lengths += 1;
    }
    Some(counts)
}

#[inline(always)]
fn merge<W: Word>(
    runs: Runs,
    literals: &[u8],
    lengths: &[[u8; 2]],
    values: &mut [u8],
) -> Option<()> {
    let (literals, values) = (W::view(literals), W::view_mut(values));
    let length = |stored: &[u8; 2]| usize::from(u16::from_le_bytes(*stored));
    let mut end = 0;
    if let Runs::Background(background) = runs {
        values.fill(W::new(background).store());
        for (&literal, gap) in literals.iter().zip(lengths) {
            end += length(gap) + 1;
            *values.get_mut(end - 1)? = literal;
        }
        return (literals.len() == lengths.len()).then_some(());
    }
    // Each run is written as half a vector, whatever its length, and the next one overwrites the rest.
    let (short_len, mut used) = (W::LANES / 2, 0);
    for_variant!(
        runs,
        for &literal in literals {
            let has_length = usize::from(runs.has_length(W::load(literal)));
            let len = 1 + (lengths.get(used).map_or(0, length) & has_length.wrapping_neg());
            used += has_length;
            match values.get_mut(end..end + short_len) {
                Some(room) if len <= short_len => {
                    let mut vector = W::Vector::zeroed();
                    vector.as_mut().fill(literal);
                    room.copy_from_slice(&vector.as_ref()[..short_len]);
                }
                _ => values.get_mut(end..end + len)?.fill(literal),
            }
            end += len;
        }
    );
    (end == values.len() && used == lengths.len()).then_some(())
}
