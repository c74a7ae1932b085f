//! Few distinct values, each replaced by its place in a list of them.

cfg_if! {
    if #[neon] {
        mod neon;
    }
}

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use tansy_bits::{Backend, cfg_if};

use crate::Error;
use crate::width::{Width, Word, for_width};

/// The most entries that a dictionary has.
pub const MAX_ENTRIES: usize = 1 << 16;

/// The width of an index into so many entries: one byte for up to 256, and two for more.
pub const fn index_width(entries: usize) -> Width {
    if entries <= 256 { Width::One } else { Width::Two }
}

/// Fills `values` with the entry that each index names.
///
/// # Errors
/// [`Error::Lengths`] unless there are at most [`MAX_ENTRIES`] whole entries, and one index for each
/// value; [`Error::Damaged`] if an index is too large.
pub fn look_up(
    backend: Backend,
    width: Width,
    entries: &[u8],
    indices: &[u8],
    values: &mut [u8],
) -> Result<(), Error> {
    #[inline(always)]
    fn look_up<W: Word>(entries: &[u8], indices: &[u8], values: &mut [u8]) -> Option<()> {
        let (entries, values) = (W::view(entries), W::view_mut(values).iter_mut());
        if index_width(entries.len()) == Width::One {
            for (value, &index) in values.zip(indices) {
                *value = *entries.get(usize::from(index))?;
            }
        } else {
            for (value, &index) in values.zip(indices.as_chunks().0) {
                *value = *entries.get(usize::from(u16::from_le_bytes(index)))?;
            }
        }
        Some(())
    }
    let (entry_count, count) = (width.count(entries)?, width.count(values)?);
    if entry_count > MAX_ENTRIES || count * index_width(entry_count).bytes() != indices.len() {
        return Err(Error::Lengths);
    }
    cfg_if! {
        if #[neon] {
            let done = neon::look_up(backend, width, entries, indices, values);
            let (indices, values) = (&indices[done..], &mut values[done * width.bytes()..]);
        }
    }
    for_width!(backend, width, look_up(entries, indices, values)).ok_or(Error::Damaged)
}

/// How a dictionary's entries are sorted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// Rising, as signed integers. Close values get close indices, which suits differences.
    Value,
    /// The most frequent first. Common values get small indices, which suits [`Bins`](crate::Bins).
    Frequency,
}

/// Makes dictionaries, and keeps its working memory from one to the next.
#[cfg(feature = "alloc")]
#[derive(Clone, Debug, Default)]
pub struct Builder {
    /// A hash table of indices into `found`, each plus one. 0 marks a free slot.
    slots: Vec<u32>,
    found: Vec<Found>,
    /// For each value in the order found, its index in the sorted dictionary.
    ranks: Vec<u16>,
    entries: Vec<u8>,
}

#[cfg(feature = "alloc")]
#[derive(Clone, Copy, Debug)]
struct Found {
    value: u64,
    count: u32,
    index: u16,
}

#[cfg(feature = "alloc")]
impl Builder {
    /// Writes an index for each value at the start of `indices`, which needs room for two bytes
    /// each, and returns the entries. `None` if there is less room, the last value is partial,
    /// there are more than `max_entries` distinct values, or too many share a hash.
    pub fn split(
        &mut self,
        backend: Backend,
        width: Width,
        order: Order,
        max_entries: usize,
        values: &[u8],
        indices: &mut [u8],
    ) -> Option<&[u8]> {
        let count = width.count(values).ok()?;
        let indices = indices.get_mut(..2 * count)?;
        let max_entries = max_entries.min(MAX_ENTRIES).min(count);
        for_width!(backend, width, collect(self, max_entries, values, indices.as_chunks_mut().0))?;

        let Self { found, ranks, entries, .. } = self;
        match order {
            Order::Value => found.sort_unstable_by_key(|found| width.signed(found.value)),
            Order::Frequency => {
                found.sort_unstable_by_key(|found| (!found.count, width.signed(found.value)))
            }
        }
        ranks.resize(found.len(), 0);
        entries.clear();
        for (rank, found) in found.iter().enumerate() {
            ranks[usize::from(found.index)] = rank as u16;
            entries.extend_from_slice(&found.value.to_le_bytes()[..width.bytes()]);
        }
        let rank = |index: [u8; 2]| ranks[usize::from(u16::from_le_bytes(index))];
        if index_width(found.len()) == Width::One {
            (0..count)
                .for_each(|at| indices[at] = rank([indices[2 * at], indices[2 * at + 1]]) as u8);
        } else {
            indices
                .as_chunks_mut()
                .0
                .iter_mut()
                .for_each(|index| *index = rank(*index).to_le_bytes());
        }
        Some(entries)
    }
}

/// Numbers the values in the order in which they first occur.
#[cfg(feature = "alloc")]
#[inline(always)]
fn collect<W: Word>(
    builder: &mut Builder,
    max_entries: usize,
    values: &[u8],
    indices: &mut [[u8; 2]],
) -> Option<()> {
    /// With at least half of the slots free, only values made to collide need so many tries.
    const MAX_PROBES: usize = 64;
    let Builder { slots, found, .. } = builder;
    let bits = (8 * max_entries).next_power_of_two().clamp(2, 2 * MAX_ENTRIES).ilog2();
    slots.clear();
    slots.resize((1 << bits) + MAX_PROBES, 0);
    found.clear();
    for (index, &value) in indices.iter_mut().zip(W::view(values)) {
        let value = W::load(value).get();
        let home =
            ((value ^ value >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - bits)) as usize;
        let is_place = |slot: &&mut u32| **slot == 0 || found[**slot as usize - 1].value == value;
        let slot = slots[home..][..MAX_PROBES].iter_mut().find(is_place)?;
        if *slot == 0 {
            if found.len() == max_entries {
                return None;
            }
            found.push(Found { value, count: 0, index: found.len() as u16 });
            *slot = found.len() as u32;
        }
        let found = &mut found[*slot as usize - 1];
        (found.count, *index) = (found.count.wrapping_add(1), found.index.to_le_bytes());
    }
    Some(())
}
