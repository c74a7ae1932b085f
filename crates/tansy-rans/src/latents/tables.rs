//! A set of tables, in the forms that the encoder and the decoder look up.

use alloc::vec::Vec;
use core::fmt;

use tansy_bits::Backend;

pub(super) const PRECISION: u32 = 16;
pub(super) const SLOTS: u32 = 1 << PRECISION;
pub(super) const MAX_TABLES: usize = 4096;
pub(super) const MAX_SYMBOLS: usize = (1 << 15) - 1;
/// A table of all 65,536 slots for each index would not stay in the cache. So a decoder looks at a
/// slot's top bits, which name a *cell*, and searches only where that holds several symbols.
pub(super) const CELL_BITS: u32 = 8;
pub(super) const CELLS: usize = 1 << CELL_BITS;

/// The first of a symbol's slots in the low half, and their number in the high half.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(super) struct Interval(u32);

impl Interval {
    #[inline(always)]
    pub(super) fn new(start: u32, frequency: u32) -> Self {
        Self(start | frequency << PRECISION)
    }

    #[inline(always)]
    pub(super) fn start(self) -> u32 {
        self.0 % SLOTS
    }

    #[inline(always)]
    pub(super) fn frequency(self) -> u32 {
        self.0 >> PRECISION
    }

    #[inline(always)]
    pub(super) fn contains(self, slot: u32) -> bool {
        slot.wrapping_sub(self.start()) < self.frequency()
    }
}

/// The symbol that owns most of a cell. For the escape it has no slots, so that a search is made.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Cell {
    pub(super) interval: Interval,
    pub(super) symbol: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Table {
    /// The lowest symbol.
    pub(super) offset: i32,
    /// Where its intervals start. The escape's follows those of the symbols.
    pub(super) first: u32,
    pub(super) symbols: u32,
    /// About the mean cost of a symbol, in 65,536ths of a bit.
    pub(super) entropy: u32,
}

#[cfg(target_has_atomic = "ptr")]
type Shared<T> = alloc::sync::Arc<T>;
/// A Cortex-M0 has no `Arc`, and with `Rc` the tables would be neither `Send` nor `Sync`.
#[cfg(not(target_has_atomic = "ptr"))]
type Shared<T> = alloc::boxed::Box<T>;

#[derive(Clone, Debug, Default)]
pub(super) struct Lookup {
    pub(super) tables: Vec<Table>,
    intervals: Vec<Interval>,
    pub(super) cells: Vec<[Cell; CELLS]>,
}

impl Lookup {
    /// Adds a table. The frequencies end with the escape's, are all above zero, and fill the slots.
    pub(super) fn push(&mut self, offset: i32, frequencies: &[u32]) {
        let (first, symbols) = (self.intervals.len() as u32, frequencies.len() as u32 - 1);
        let (mut start, mut entropy) = (0, 0);
        let (mut cells, mut shares) = ([bytemuck::Zeroable::zeroed(); CELLS], [0; CELLS]);
        for (index, &frequency) in (0..).zip(frequencies) {
            let (interval, end) = (Interval::new(start, frequency), start + frequency);
            self.intervals.push(interval);
            let shift = PRECISION - CELL_BITS;
            for cell in start >> shift..=(end - 1) >> shift {
                let share = end.min((cell + 1) << shift) - start.max(cell << shift);
                if share > shares[cell as usize] {
                    let interval = if index == symbols { Interval::default() } else { interval };
                    cells[cell as usize] =
                        Cell { interval, symbol: offset.wrapping_add_unsigned(index) };
                    shares[cell as usize] = share;
                }
            }
            // The bits of a float are close to its logarithm, here with 16 below the point.
            let cost = ((SLOTS as f32).to_bits() - (frequency as f32).to_bits()) >> 7;
            (start, entropy) = (end, entropy + u64::from(frequency) * u64::from(cost));
        }
        self.tables.push(Table { offset, first, symbols, entropy: (entropy >> PRECISION) as u32 });
        self.cells.push(cells);
    }

    /// Its symbols' intervals, and then the escape's.
    #[inline(always)]
    pub(super) fn intervals(&self, table: &Table) -> &[Interval] {
        &self.intervals[table.first as usize..][..=table.symbols as usize]
    }

    /// The interval of `symbol`, or else of the escape; and whether it is the escape's.
    #[inline(always)]
    pub(super) fn interval(&self, table: &Table, symbol: i32) -> (Interval, bool) {
        let entry = (symbol.wrapping_sub(table.offset) as u32).min(table.symbols);
        (self.intervals[(table.first + entry) as usize], entry == table.symbols)
    }

    /// The owner of `slot`, found by walking from that of its cell. The symbol is `None` for the escape.
    #[inline(always)]
    pub(super) fn search(
        &self,
        table: &Table,
        cell_symbol: i32,
        slot: u32,
    ) -> (Interval, Option<i32>) {
        let (intervals, mut entry) =
            (self.intervals(table), cell_symbol.wrapping_sub(table.offset) as usize);
        // The first step, which is mostly the last, needs no branch.
        let step = if slot < intervals[entry].start() { usize::MAX } else { 1 };
        entry = entry.wrapping_add(step * usize::from(!intervals[entry].contains(slot)));
        while !intervals[entry].contains(slot) {
            entry = entry.wrapping_add(step);
        }
        let symbol = table.offset.wrapping_add_unsigned(entry as u32);
        (intervals[entry], (entry + 1 < intervals.len()).then_some(symbol))
    }
}

/// Up to 4096 tables of 16-bit precision, each for a range of up to 32,767 symbols. Any other
/// symbol is escaped, at a cost that grows with the logarithm of its distance from that range.
///
/// Make them once. Clones share their memory, which is 2 KiB for each table and 4 bytes for each
/// symbol, and any number of threads can code with them. The same arguments give the same tables
/// on every machine, and in every release.
///
/// On a CPU with no atomic counters, such as the Cortex-M0, a clone is a copy.
#[derive(Clone)]
pub struct Tables {
    pub(super) lookup: Shared<Lookup>,
    pub(super) backend: Backend,
}

impl Tables {
    pub(super) fn new(lookup: Lookup) -> Self {
        Self { lookup: Shared::new(lookup), backend: Backend::detect() }
    }

    /// Uses the kernels of `backend`. The bytes stay the same.
    #[must_use]
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// The number of tables.
    pub fn count(&self) -> usize {
        self.lookup.tables.len()
    }
}

impl PartialEq for Tables {
    /// Whether they code alike, whatever their back ends.
    fn eq(&self, other: &Self) -> bool {
        self.lookup.tables == other.lookup.tables && self.lookup.intervals == other.lookup.intervals
    }
}

impl Eq for Tables {}

impl fmt::Debug for Tables {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tables").field("count", &self.count()).finish_non_exhaustive()
    }
}
