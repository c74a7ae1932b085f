//! Leaving out the values that only repeat.
//!
//! Both directions take a step for each run, not for each value. Values are tested 64 at a time,
//! which gives a word of flags. The literals between two runs are then copied, and a run is filled
//! in, with one store whatever its length: the next step overwrites the excess.

use core::num::Wrapping;

use bytemuck::Zeroable;
use tansy_bits::Backend;

use crate::Error;
use crate::flags::{GROUP_LEN, flags};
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
/// A run that a length cannot count is split by an extra literal.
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

/// A run is split at the first group that it enters with this length.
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
        width.count(values)?;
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
        width.count(values).and(width.count(literals)).and(Width::Two.count(lengths))?;
        for_width!(backend, width, merge(self, literals, lengths.as_chunks().0, values))
            .ok_or(Error::Damaged)
    }
}

/// Flags the values from `start` on that pass `test`, which is given the value before too.
#[inline(always)]
fn flag<W: Word>(values: &[W::Stored], start: usize, test: impl Fn(W, W) -> bool) -> u64 {
    let test = |before: W::Stored, value: W::Stored| test(W::load(before), W::load(value));
    if let Some(group) =
        start.checked_sub(1).and_then(|at| values[at..].first_chunk::<{ GROUP_LEN + 1 }>())
    {
        return flags(
            #[inline(always)]
            |index| test(group[index], group[index + 1]),
        );
    }
    let group = start..values.len().min(start + GROUP_LEN);
    group.rfold(0, |flags, index| {
        flags << 1 | u64::from(test(values[index.max(1) - 1], values[index]))
    })
}

#[inline(always)]
fn flag_listed<W: Word>(values: &[W::Stored], start: usize, listed: [u64; 4]) -> u64 {
    let [a, b, c, d] = listed.map(W::new);
    flag::<W>(
        values,
        start,
        #[inline(always)]
        |_, value| (value == a) | (value == b) | (value == c) | (value == d),
    )
}

/// Flags the literals from `start` on, and the values that would have a length if they were one.
#[inline(always)]
fn flag_literals<W: Word>(runs: Runs, values: &[W::Stored], start: usize) -> (u64, u64) {
    let all = u64::MAX >> (start + GROUP_LEN).saturating_sub(values.len());
    let counted = match runs {
        Runs::Background(background) => {
            return (flag::<W>(values, start, |_, value| value != W::new(background)), all);
        }
        Runs::All => all,
        Runs::Listed(listed) => flag_listed::<W>(values, start, listed),
    };
    let changes = flag::<W>(values, start, |before, value| value != before) | u64::from(start == 0);
    (changes | all & !counted, counted)
}

#[inline(always)]
fn room<W: Word>(runs: Runs, values: &[u8]) -> RunCounts {
    let values = W::view(values);
    let cuts = values.len() / CUT_LEN;
    let mut counts = RunCounts { literals: cuts, lengths: cuts };
    for start in (0..values.len()).step_by(GROUP_LEN) {
        let (literals, counted) = flag_literals::<W>(runs, values, start);
        counts.literals += literals.count_ones() as usize;
        counts.lengths += (literals & counted).count_ones() as usize;
    }
    counts
}

/// Copies `len` values, and perhaps some more.
#[inline(always)]
fn copy<W: Word>(from: &[W::Stored], to: &mut [W::Stored], len: usize) -> Option<()> {
    if len <= W::LANES && from.len() >= W::LANES && to.len() >= W::LANES {
        to[..W::LANES].copy_from_slice(&from[..W::LANES]);
    } else {
        to.get_mut(..len)?.copy_from_slice(from.get(..len)?);
    }
    Some(())
}

#[inline(always)]
fn split<W: Word>(
    runs: Runs,
    values: &[u8],
    literals: &mut [u8],
    lengths: &mut [[u8; 2]],
) -> Option<RunCounts> {
    let (values, literals) = (W::view(values), W::view_mut(literals));
    // A gap belongs to the literal after it, and a run to the one before.
    let back = usize::from(!matches!(runs, Runs::Background(_)));
    let (mut counts, mut run_start) = (RunCounts { literals: 0, lengths: 0 }, 0);
    for start in (0..values.len()).step_by(GROUP_LEN) {
        let (mut left, counted) = flag_literals::<W>(runs, values, start);
        left |= u64::from(start - run_start >= CUT_LEN);
        if left == 0 {
            continue;
        }
        // Most lengths are 0, and only the others are written one by one.
        let (counted, room) = (left & counted, lengths.get_mut(counts.lengths..)?);
        match room.first_chunk_mut() {
            Some(room) => *room = [[0; 2]; GROUP_LEN],
            None => room.get_mut(..counted.count_ones() as usize)?.fill([0; 2]),
        }
        while left != 0 {
            let first = left.trailing_zeros();
            let (index, len) = (start + first as usize, (left >> first).trailing_ones() as usize);
            if index > run_start {
                let before = counts.lengths + (counted & ((1 << first) - 1)).count_ones() as usize;
                *lengths.get_mut(before - back)? = ((index - run_start) as u16).to_le_bytes();
            }
            copy::<W>(&values[index..], &mut literals[counts.literals..], len)?;
            (counts.literals, run_start) = (counts.literals + len, index + len);
            // The carry runs through the lowest stretch of ones, and clears it.
            left &= left.wrapping_add(1 << first);
        }
        counts.lengths += counted.count_ones() as usize;
    }
    if back == 1 && values.len() > run_start {
        lengths[counts.lengths - 1] = ((values.len() - run_start) as u16).to_le_bytes();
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
    let length = |index: usize| lengths.get(index).map(|&len| usize::from(u16::from_le_bytes(len)));
    let mut merger = Merger::<W> { literals, values, copied: 0, end: 0 };
    let mut used = literals.len();
    match runs {
        Runs::Background(background) if literals.len() < merger.values.len() / 4 * 3 => {
            // Most literals stand alone, so each is put in its place.
            merger.values.fill(W::new(background).store());
            for (&literal, &gap) in literals.iter().zip(lengths) {
                merger.end += usize::from(u16::from_le_bytes(gap)) + 1;
                *merger.values.get_mut(merger.end - 1)? = literal;
            }
            return (used == lengths.len()).then_some(());
        }
        Runs::Background(_) | Runs::All if used != lengths.len() => return None,
        Runs::Background(background) => {
            let background = W::new(background).store();
            for_each_nonzero(
                lengths,
                #[inline(always)]
                |index| merger.run(index, background, length(index)?),
            )?;
            let rest = merger.values.len().checked_sub(merger.end + used - merger.copied)?;
            merger.run(used, background, rest)?;
        }
        Runs::All => for_each_nonzero(
            lengths,
            #[inline(always)]
            |index| merger.repeat(index, length(index)?),
        )?,
        Runs::Listed(listed) => {
            used = 0;
            for_each_flag(
                literals.len(),
                #[inline(always)]
                |start| flag_listed::<W>(literals, start, listed),
                #[inline(always)]
                |index| {
                    used += 1;
                    merger.repeat(index, length(used - 1)?)
                },
            )?;
        }
    }
    let (last, rest) = (&literals[merger.copied..], &mut merger.values[merger.end..]);
    (last.len() == rest.len() && used == lengths.len()).then(|| rest.copy_from_slice(last))
}

/// Visits each of `count` indices that `flags` flags, given where a group starts.
#[inline(always)]
fn for_each_flag(
    count: usize,
    flags: impl Fn(usize) -> u64,
    mut visit: impl FnMut(usize) -> Option<()>,
) -> Option<()> {
    for start in (0..count).step_by(GROUP_LEN) {
        let mut flags = flags(start);
        while flags != 0 {
            visit(start + flags.trailing_zeros() as usize)?;
            flags &= flags - 1;
        }
    }
    Some(())
}

#[inline(always)]
fn for_each_nonzero(lengths: &[[u8; 2]], visit: impl FnMut(usize) -> Option<()>) -> Option<()> {
    for_each_flag(
        lengths.len(),
        #[inline(always)]
        |start| flag::<Wrapping<u16>>(lengths, start, |_, len| len.0 != 0),
        visit,
    )
}

struct Merger<'a, W: Word> {
    literals: &'a [W::Stored],
    values: &'a mut [W::Stored],
    /// How many literals, and values, are done.
    copied: usize,
    end: usize,
}

impl<W: Word> Merger<'_, W> {
    /// Gives the literals before `index`, and then `len` times `value`.
    #[inline(always)]
    fn run(&mut self, index: usize, value: W::Stored, len: usize) -> Option<()> {
        let (count, step) = (index - self.copied, W::LANES / 2);
        if (count | len) < step
            && let Some(from) = self.literals.get(self.copied..self.copied + step)
            && let Some(to) = self.values.get_mut(self.end..self.end + 2 * step)
        {
            let mut vector = W::Vector::zeroed();
            vector.as_mut().fill(value);
            to[..step].copy_from_slice(from);
            to[count % step..][..step].copy_from_slice(&vector.as_ref()[..step]);
        } else {
            let (literals, run) =
                self.values.get_mut(self.end..self.end + count + len)?.split_at_mut(count);
            literals.copy_from_slice(&self.literals[self.copied..index]);
            run.fill(value);
        }
        (self.copied, self.end) = (index, self.end + count + len);
        Some(())
    }

    /// Gives the literals up to the one at `index`, and then that one `len` times more.
    #[inline(always)]
    fn repeat(&mut self, index: usize, len: usize) -> Option<()> {
        self.run(index + 1, *self.literals.get(index)?, len)
    }
}
