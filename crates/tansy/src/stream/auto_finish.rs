//! A writer that ends its frame when it is dropped.

use core::ops::{Deref, DerefMut};
use std::io::{self, Write};

use super::writer::Writer;

/// A [`Writer`] that finishes its frame when it is dropped, for code that takes a `Write` and never
/// gives it back. It has the writer's methods.
///
/// A drop cannot report an error: call [`finish`](Self::finish) where you can. A drop during a
/// panic finishes nothing, so that a reader reports the frame as truncated.
///
/// ```
/// use std::io::Write;
///
/// let mut frame = Vec::new();
/// tansy::Writer::new(&mut frame, tansy::Options::new()).auto_finish().write_all(b"whole")?;
/// assert_eq!(tansy::decompress(&frame)?, b"whole");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct AutoFinish<W: Write>(Option<Writer<W>>);

const PRESENT: &str = "only `finish` takes the writer, and it takes its owner too";

impl<W: Write> Writer<W> {
    /// Makes a drop end the frame.
    pub fn auto_finish(self) -> AutoFinish<W> {
        AutoFinish(Some(self))
    }
}

impl<W: Write> AutoFinish<W> {
    /// Ends the frame, flushes the destination and gives it back.
    ///
    /// # Errors
    /// Those of the destination.
    pub fn finish(mut self) -> io::Result<W> {
        self.0.take().expect(PRESENT).finish()
    }
}

impl<W: Write> Deref for AutoFinish<W> {
    type Target = Writer<W>;

    fn deref(&self) -> &Writer<W> {
        self.0.as_ref().expect(PRESENT)
    }
}

impl<W: Write> DerefMut for AutoFinish<W> {
    fn deref_mut(&mut self) -> &mut Writer<W> {
        self.0.as_mut().expect(PRESENT)
    }
}

impl<W: Write> Write for AutoFinish<W> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        (**self).write(buf)
    }

    fn flush(&mut self) -> io::Result<()> {
        (**self).flush()
    }
}

impl<W: Write> Drop for AutoFinish<W> {
    fn drop(&mut self) {
        if let Some(writer) = self.0.as_mut().filter(|_| !std::thread::panicking()) {
            let _ = writer.try_finish();
        }
    }
}
