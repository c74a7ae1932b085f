//! A block's segments and tables, and their stored form.

use alloc::vec::Vec;

use tansy_bits::{BitReader, BitWriter};
use tansy_model::{Frequencies, Segment};
use tansy_rans::block::SEGMENT_STEP;

use super::table;
use crate::{Backend, PayloadError};

/// This bounds the memory and the table building that a block can ask of a decoder.
const MAX_SEGMENTS: u32 = 1024;
const LENGTH_GOLOMB_ORDER: u32 = 6;

/// Which table codes which bytes. Tables stand in the order of their first use.
#[derive(Debug, Default)]
pub(crate) struct Plan {
    pub segments: Vec<Segment>,
    pub tables: Vec<Frequencies>,
}

impl Plan {
    pub fn clear(&mut self) {
        self.segments.clear();
        self.tables.clear();
    }

    /// Writes the plan at the start of `out` and returns its length, if it fits.
    pub fn write(&self, backend: Backend, out: &mut [u8]) -> Option<usize> {
        let mut writer = BitWriter::new(out);
        writer.write_golomb(self.segments.len() as u32 - 1, 0);
        let (mut start, mut tables) = (0, 1);
        for pair in self.segments.windows(2) {
            let steps = (pair[0].end() - start) / SEGMENT_STEP;
            writer.write_golomb(steps as u32 - 1, LENGTH_GOLOMB_ORDER);
            // 0 asks for a new table, and any other number reaches that far back.
            writer.write_golomb((tables - pair[1].table()) as u32, 0);
            (start, tables) = (pair[0].end(), tables.max(pair[1].table() + 1));
        }
        let mut len = writer.finish().ok()?;
        for table in &self.tables {
            len += table::write(backend, table, &mut out[len..])?;
        }
        Some(len)
    }

    /// Reads the plan for a block of `len` bytes, and returns the rest of the payload.
    pub fn read<'a>(
        &mut self,
        backend: Backend,
        payload: &'a [u8],
        len: usize,
    ) -> Result<&'a [u8], PayloadError> {
        self.clear();
        let mut reader = BitReader::new(payload);
        let tables = self.read_segments(&mut reader, len).ok_or(PayloadError::Segments)?;
        let mut rest = reader.finish().map_err(|_| PayloadError::Segments)?;
        for _ in 0..tables {
            self.tables.push(table::read(backend, &mut rest)?);
        }
        Ok(rest)
    }

    /// The payload from its table on, if it has one segment: then its list is the code for 0, a
    /// single set bit.
    #[inline(always)]
    pub fn sole_table(payload: &[u8]) -> Option<&[u8]> {
        payload.split_first().filter(|&(list, _)| list & 1 == 1).map(|(_, rest)| rest)
    }

    /// Returns the number of tables that the segments use.
    fn read_segments(&mut self, reader: &mut BitReader, len: usize) -> Option<usize> {
        let splits = reader.read_golomb(0).filter(|&splits| splits < MAX_SEGMENTS)?;
        let (mut end, mut table, mut tables) = (0usize, 0, 1usize);
        for _ in 0..splits {
            let steps = (reader.read_golomb(LENGTH_GOLOMB_ORDER)? as usize).checked_add(1)?;
            end = end.checked_add(steps.checked_mul(SEGMENT_STEP)?).filter(|&end| end < len)?;
            self.segments.push(Segment::new(end, table));
            table = tables.checked_sub(reader.read_golomb(0)? as usize)?;
            tables = tables.max(table + 1);
        }
        self.segments.push(Segment::new(len, table));
        Some(tables)
    }
}
