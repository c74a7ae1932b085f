//! A sensor's firmware with no heap. `docs/firmware.md` says how to run it, and what it takes.
//!
//! A sender turns each [`Batch`] of readings into one packet, and a receiver turns each packet back
//! as it arrives. The [`coders`] know only a [`Link`], so the board and the host run the same code.
#![no_std]

#[cfg(feature = "board")]
pub mod board;
pub mod coders;
mod steps;

/// The readings in one packet.
pub const BATCH_LEN: usize = 32;

/// Readings of an 8-bit sensor.
pub type Batch = [u8; BATCH_LEN];

/// Carries messages of up to 255 bytes. It stands for both the sensor and the radio.
pub trait Link {
    /// Waits for a message, and returns the start of `room` that holds it. `None` is the end.
    ///
    /// # Errors
    /// [`Error::MessageLength`] if it does not fit, and [`Error::Link`].
    fn read<'a>(&mut self, room: &'a mut [u8]) -> Result<Option<&'a [u8]>, Error>;

    /// Sends a message.
    ///
    /// # Errors
    /// [`Error::MessageLength`] if it is too long, and [`Error::Link`].
    fn write(&mut self, message: &[u8]) -> Result<(), Error>;

    /// Waits for a message that fills `batch`. `false` is the end.
    ///
    /// # Errors
    /// [`Error::MessageLength`] if it has another length, and [`Error::Link`].
    fn read_batch(&mut self, batch: &mut Batch) -> Result<bool, Error> {
        match self.read(batch)? {
            Some(message) if message.len() != BATCH_LEN => Err(Error::MessageLength),
            message => Ok(message.is_some()),
        }
    }
}

/// Why a sender or a receiver stopped.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Reading or writing failed.
    #[error("the link is broken")]
    Link,
    /// A message is too long, or too short for a batch.
    #[error("a message has the wrong length")]
    MessageLength,
    /// From the binary coder.
    #[error(transparent)]
    Binary(#[from] tansy_adaptive::Error),
    /// From the range coder.
    #[error(transparent)]
    Range(#[from] tansy_range::Error),
    /// From the rANS coder.
    #[error(transparent)]
    Rans(#[from] tansy_rans::Error),
    /// From the tANS coder.
    #[error(transparent)]
    Tans(#[from] tansy_tans::Error),
    /// From building a tANS table.
    #[error(transparent)]
    Table(#[from] tansy_tans::tables::Error),
}
