//! Reads and writes that wait, even on a stream that was left in non-blocking mode.
//!
//! The mode is shared with every process that holds the stream, so it is not ours to change.

use std::io::{self, Read, Write};

use crate::system::{self, Stream};

#[derive(Debug)]
pub struct Blocking<S>(pub S);

impl<S> Blocking<S> {
    fn retry<T>(
        &mut self,
        wait: fn(&S) -> io::Result<()>,
        mut transfer: impl FnMut(&mut S) -> io::Result<T>,
    ) -> io::Result<T> {
        loop {
            match transfer(&mut self.0) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => wait(&self.0)?,
                result => return result,
            }
        }
    }
}

impl<S: Read + Stream> Read for Blocking<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.retry(system::wait_until_readable, |stream| stream.read(buffer))
    }
}

impl<S: Write + Stream> Write for Blocking<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.retry(system::wait_until_writable, |stream| stream.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.retry(system::wait_until_writable, S::flush)
    }
}
