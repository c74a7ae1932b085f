//! The caller's tables, read where they lie.

use super::Error;

/// A set of tables, as CompressAI's `cdfs`, `cdf_sizes` and `offsets` describe it.
///
/// A table of `size` entries rises from 0 to 65,536. It has `size - 2` symbols from its offset on,
/// and then an escape for all others. [`Slices`] serves for tables in memory.
///
/// `table` is always under [`count`](Self::count). A method gives `None` where its number is
/// missing or is no `i32`, and the coder makes an error of that.
pub trait Cdfs {
    /// The number of tables.
    fn count(&self) -> usize;

    /// The number of entries in a table's CDF, without any padding.
    fn size(&self, table: usize) -> Option<i32>;

    /// A table's first symbol.
    fn offset(&self, table: usize) -> Option<i32>;

    /// One entry of a table's CDF. `position` is under the table's size.
    fn entry(&self, table: usize, position: usize) -> Option<i32>;
}

/// [`Cdfs`] that are borrowed from slices. A row may be padded past its size, with anything.
///
/// The rows of a flat matrix are `matrix.chunks(width).collect::<Vec<_>>()`.
#[derive(Clone, Debug)]
pub struct Slices<'a, R> {
    rows: &'a [R],
    sizes: &'a [i32],
    offsets: &'a [i32],
}

impl<'a, R: AsRef<[i32]>> Slices<'a, R> {
    /// Takes a row, a size and an offset for each table. It reads none of them.
    ///
    /// # Errors
    /// [`Error::SizeCount`] or [`Error::OffsetCount`].
    pub fn new(rows: &'a [R], sizes: &'a [i32], offsets: &'a [i32]) -> Result<Self, Error> {
        let tables = rows.len();
        if sizes.len() != tables {
            return Err(Error::SizeCount { sizes: sizes.len(), tables });
        }
        if offsets.len() != tables {
            return Err(Error::OffsetCount { offsets: offsets.len(), tables });
        }
        Ok(Self { rows, sizes, offsets })
    }
}

impl<R: AsRef<[i32]>> Cdfs for Slices<'_, R> {
    #[inline]
    fn count(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    fn size(&self, table: usize) -> Option<i32> {
        let room = self.rows.get(table)?.as_ref().len();
        self.sizes
            .get(table)
            .copied()
            .filter(|&size| usize::try_from(size).is_ok_and(|s| s <= room))
    }

    #[inline]
    fn offset(&self, table: usize) -> Option<i32> {
        self.offsets.get(table).copied()
    }

    #[inline]
    fn entry(&self, table: usize, position: usize) -> Option<i32> {
        self.rows.get(table)?.as_ref().get(position).copied()
    }
}
