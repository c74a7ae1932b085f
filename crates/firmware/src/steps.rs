//! What is coded: the step from each reading to the next, and how likely each step is.

use tansy_range::model::{Cumulative, Interval, Model};

use crate::Batch;

/// Remembers the last reading. The changes 0, -1, 1, -2, 2 and so on are the steps 0, 1, 2, 3, 4.
#[derive(Default)]
pub struct Steps {
    last: u8,
}

impl Steps {
    /// Replaces readings by their steps.
    pub fn take(&mut self, batch: &mut Batch) {
        for value in batch {
            let change = value.wrapping_sub(self.last).cast_signed();
            self.last = *value;
            *value = (change << 1 ^ change >> 7).cast_unsigned();
        }
    }

    /// Replaces steps by their readings.
    pub fn undo(&mut self, batch: &mut Batch) {
        for value in batch {
            self.last = self.last.wrapping_add(*value >> 1 ^ (*value & 1).wrapping_neg());
            *value = self.last;
        }
    }
}

/// The symbol for any step from this one up. The step itself follows in 8 raw bits.
pub const ESCAPE: u8 = 9;
pub const SYMBOLS: usize = ESCAPE as usize + 1;
/// The sum of the frequencies.
pub const SLOTS: usize = 64;
/// The fixed model, for every coder that does not learn its own.
pub const FREQUENCIES: [u16; SYMBOLS] = [15, 13, 13, 7, 7, 3, 3, 1, 1, 1];
/// Two bytes hold an escape and its raw bits, and what is over holds any coder's ending.
pub const PACKET_ROOM: usize = 2 * crate::BATCH_LEN + 8;

const STARTS: [u32; SYMBOLS + 1] = {
    let (mut starts, mut symbol) = ([0; SYMBOLS + 1], 0);
    while symbol < SYMBOLS {
        starts[symbol + 1] = starts[symbol] + FREQUENCIES[symbol] as u32;
        symbol += 1;
    }
    starts
};

/// As a constant, the table is checked by the compiler and stays in flash.
const TABLE: Cumulative = match Cumulative::new(&STARTS) {
    Ok(table) => table,
    Err(_) => panic!("the frequencies must sum to a power of two"),
};

/// [`FREQUENCIES`] for the range and rANS coders, which write an escape's raw bits themselves.
pub struct StepModel;

impl Model for StepModel {
    type Symbol = u8;

    fn precision(&self) -> u32 {
        TABLE.precision()
    }

    fn interval(&self, step: u8) -> Option<Interval> {
        TABLE.interval(step).filter(|_| step != ESCAPE)
    }

    fn symbol(&self, slot: u32) -> (Option<u8>, Interval) {
        let (symbol, interval) = TABLE.symbol(slot);
        (symbol.filter(|&step| step != ESCAPE), interval)
    }

    fn escape(&self) -> Option<Interval> {
        TABLE.interval(ESCAPE)
    }
}
