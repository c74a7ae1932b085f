//! All that knows the board: its start and end, its link to the host, and what it measures.
#![allow(unsafe_code)]

use cortex_m::peripheral::{SYST, syst::SystClkSource};
use semihosting::io::{self, Read, Write};
use semihosting::process::exit;

use crate::{Error, Link};

/// Makes `program` all that the board runs.
#[macro_export]
macro_rules! image {
    ($program:path) => {
        #[cortex_m_rt::entry]
        fn main() -> ! {
            $crate::board::run($program)
        }
    };
}

/// SysTick counts down from here.
const MOST_TICKS: u32 = (1 << 24) - 1;

/// Runs `program`. If it succeeds, two last messages give the clock's ticks, or `u32::MAX` if they
/// were too many to count, and the bytes of stack.
pub fn run(program: impl FnOnce(&mut Semihosting) -> Result<(), Error>) -> ! {
    let (Ok(input), Ok(output)) = (io::stdin(), io::stdout()) else { exit(1) };
    let mut link = Semihosting { input, output };
    let mut clock = start_clock();
    let outcome = program(&mut link).and_then(|()| {
        let ticks = MOST_TICKS - SYST::get_current();
        let figures = [if clock.has_wrapped() { u32::MAX } else { ticks }, stack_used()];
        figures.iter().try_for_each(|figure| link.write(&figure.to_le_bytes()))
    });
    // Printing the error would link `core::fmt`.
    exit(outcome.is_err().into())
}

/// Since it reads no message, link-time optimisation can drop the code that formats them.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    exit(101)
}

/// The emulator's standard input and output. A message is a byte for its length, then its bytes.
#[derive(Debug)]
pub struct Semihosting {
    input: io::Stdin,
    output: io::Stdout,
}

impl Link for Semihosting {
    fn read<'a>(&mut self, room: &'a mut [u8]) -> Result<Option<&'a [u8]>, Error> {
        let mut len = [0];
        if self.input.read(&mut len).map_err(|_| Error::Link)? == 0 {
            return Ok(None);
        }
        let message = room.get_mut(..len[0].into()).ok_or(Error::MessageLength)?;
        self.input.read_exact(message).map_err(|_| Error::Link)?;
        Ok(Some(message))
    }

    fn write(&mut self, message: &[u8]) -> Result<(), Error> {
        let len = u8::try_from(message.len()).map_err(|_| Error::MessageLength)?;
        self.output.write_all(&[len]).map_err(|_| Error::Link)?;
        self.output.write_all(message).map_err(|_| Error::Link)
    }
}

fn start_clock() -> SYST {
    // SAFETY: nothing else takes a peripheral, and no interrupt is enabled.
    let mut clock = unsafe { cortex_m::Peripherals::steal() }.SYST;
    clock.set_clock_source(SystClkSource::Core);
    clock.set_reload(MOST_TICKS);
    clock.clear_current();
    clock.enable_counter();
    clock
}

/// How deep the stack has been: `cortex-m-rt` paints the free RAM at reset.
fn stack_used() -> u32 {
    unsafe extern "C" {
        static _stack_start: u32;
    }
    let mut word = cortex_m_rt::heap_start();
    // SAFETY: there is no heap, so this is painted RAM up to the first word that the stack has
    // overwritten. The callers' frames hold such words, so the search ends within RAM.
    while unsafe { word.read_volatile() } == cortex_m_rt::STACK_PAINT_VALUE {
        word = word.wrapping_add(1);
    }
    ((&raw const _stack_start).addr() - word.addr()) as u32
}
