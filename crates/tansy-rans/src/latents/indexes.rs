//! The caller's indexes, of any integer type, as checked 16-bit ones.

use tansy_bits::Backend;

use super::error::Error;
use super::tables::{Table, Tables};

/// An index that does not fit names no table.
#[inline(always)]
fn narrow(index: impl TryInto<u16>) -> u16 {
    index.try_into().unwrap_or(u16::MAX)
}

pub(super) struct Indexes<'a, I> {
    all: &'a [I],
    tables: &'a [Table],
    backend: Backend,
}

impl<'a, I: Copy + TryInto<u16>> Indexes<'a, I> {
    pub(super) fn new(tables: &'a Tables, all: &'a [I], symbols: usize) -> Result<Self, Error> {
        if all.len() != symbols {
            return Err(Error::IndexCount { indexes: all.len(), symbols });
        }
        Ok(Self { all, tables: &tables.lookup.tables, backend: tables.backend })
    }

    pub(super) fn table(&self, position: usize) -> Result<&'a Table, Error> {
        self.tables.get(usize::from(narrow(self.all[position]))).ok_or_else(|| self.error())
    }

    /// Fills `out` with the indexes from `start` on.
    pub(super) fn narrow_into(&self, start: usize, out: &mut [u16]) -> Result<(), Error> {
        let highest = self.backend.run(
            #[inline(always)]
            || {
                let mut highest = 0;
                for (to, &index) in out.iter_mut().zip(&self.all[start..]) {
                    *to = narrow(index);
                    highest = highest.max(*to);
                }
                highest
            },
        );
        if usize::from(highest) < self.tables.len() { Ok(()) } else { Err(self.error()) }
    }

    /// Names the first bad index, wherever one was met.
    #[cold]
    fn error(&self) -> Error {
        let tables = self.tables.len();
        let position =
            self.all.iter().take_while(|&&index| usize::from(narrow(index)) < tables).count();
        Error::Index { position, tables }
    }
}
