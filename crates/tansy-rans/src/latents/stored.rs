//! The stored form of a set of tables.

use alloc::{vec, vec::Vec};

use tansy_bits::{BitReader, BitWriter};

use super::build::{build, check_size};
use super::error::Error;
use super::tables::{SLOTS, Tables};

/// The last byte is the version.
const MAGIC: [u8; 4] = [0xF5, b'a', b't', 1];
const CRC_LEN: usize = 4;

/// Neighbouring frequencies are alike, so each sets the order of the next one's Golomb code.
fn order_after(frequency: u32) -> u32 {
    frequency.ilog2()
}

impl Tables {
    /// The stored form, with a checksum. It takes under a byte for most symbols.
    pub fn to_bytes(&self) -> Vec<u8> {
        let lookup = &*self.lookup;
        // No field takes more than 5 bytes, and a table has 3 beside its symbols' frequencies.
        let fields: usize = lookup.tables.iter().map(|table| table.symbols as usize + 3).sum();
        let mut bytes = vec![0; MAGIC.len() + 5 * (1 + fields)];
        let mut writer = BitWriter::new(&mut bytes);
        writer.write(u32::from_le_bytes(MAGIC).into(), u32::BITS);
        writer.write_golomb(lookup.tables.len() as u32, 0);
        for table in &lookup.tables {
            writer.write(table.offset as u32 as u64, u32::BITS);
            writer.write_golomb(table.symbols, 0);
            let mut order = 0;
            for interval in lookup.intervals(table) {
                writer.write_golomb(interval.frequency() - 1, order);
                order = order_after(interval.frequency());
            }
        }
        let len = writer.finish().expect("the bound holds every field");
        bytes.truncate(len);
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    /// Reads what [`to_bytes`](Self::to_bytes) gave.
    ///
    /// # Errors
    /// [`Error::InvalidTables`] if `bytes` is anything else.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let (body, crc) = bytes.split_last_chunk::<CRC_LEN>().ok_or(Error::InvalidTables)?;
        let fields =
            body.strip_prefix(&MAGIC).filter(|_| crc32fast::hash(body).to_le_bytes() == *crc);
        let mut reader = BitReader::new(fields.ok_or(Error::InvalidTables)?);
        let count = reader.read_golomb(0).ok_or(Error::InvalidTables)? as usize;
        let tables = build(count, count, |table, frequencies| {
            read_table(&mut reader, table, frequencies).ok_or(Error::InvalidTables)
        });
        tables
            .ok()
            .filter(|_| reader.finish().is_ok_and(<[u8]>::is_empty))
            .ok_or(Error::InvalidTables)
    }
}

/// Returns the offset.
fn read_table(reader: &mut BitReader<'_>, table: usize, frequencies: &mut Vec<u32>) -> Option<i32> {
    let (offset, symbols) = (reader.read(u32::BITS) as i32, reader.read_golomb(0)? as usize);
    check_size(table, symbols).ok()?;
    let (mut order, mut left) = (0, SLOTS);
    for _ in 0..=symbols {
        let frequency = reader.read_golomb(order).filter(|&less| less < left)? + 1;
        frequencies.push(frequency);
        (order, left) = (order_after(frequency), left - frequency);
    }
    (left == 0).then_some(offset)
}
