//! Streams in the caller's buffers. `tansy`'s `Writer` and `Reader` do the work, on a queue each.

use std::{
    collections::VecDeque,
    ffi::c_void,
    io::{self, BufRead, ErrorKind, Read, Write},
    mem, ptr,
};

use tansy::{Reader, Writer};

use crate::options::tansy_options;
use crate::pointers::{Answer, buffers, free, handle_mut};
use crate::status::{Result, run, run_stream, tansy_status, tansy_status::*};

/// Compresses a stream of any length to one frame, in bounded memory.
#[derive(Debug)]
pub struct tansy_writer(Writer<VecDeque<u8>>);

/// Decompresses a stream of one frame or several, of any length, in bounded memory.
#[derive(Debug)]
pub struct tansy_reader(Reader<Feed>);

/// Makes a writer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_writer_new(
    options: *const tansy_options,
    writer: *mut *mut tansy_writer,
) -> tansy_status {
    run(|| {
        // SAFETY: the header's rules.
        let (answer, options) =
            unsafe { (Answer::new("writer", writer)?, tansy_options::read(options)?) };
        answer.give(tansy_writer(Writer::with_compressor(VecDeque::new(), options.compressor())));
        Ok(())
    })
}

/// Frees a writer, and discards what it holds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_writer_free(writer: *mut tansy_writer) {
    // SAFETY: the header's rules.
    unsafe { free(writer) }
}

/// Takes `*consumed` bytes of data, and gives `*written` bytes of the frame: often none, since a
/// block is 1 MiB. `TANSY_OK` means that it took all. After `TANSY_MORE`, call again with the rest,
/// even if that is nothing. Without flushes, the frame is that of `tansy_compress_with`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_writer_write(
    writer: *mut tansy_writer,
    r#in: *const c_void,
    len: usize,
    consumed: *mut usize,
    out: *mut c_void,
    room: usize,
    written: *mut usize,
) -> tansy_status {
    // SAFETY: the header's rules.
    unsafe {
        step(r#in, len, consumed, out, room, written, |rest| {
            handle_mut("writer", writer)?.write(rest)
        })
    }
}

/// Ends a block early, so that a reader can give all the data so far. Call it until it no longer
/// returns `TANSY_MORE`, and send the `*written` bytes of each call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_writer_flush(
    writer: *mut tansy_writer,
    out: *mut c_void,
    room: usize,
    written: *mut usize,
) -> tansy_status {
    // SAFETY: the header's rules.
    unsafe { end_block(writer, out, room, written, Writer::flush) }
}

/// As `tansy_writer_flush`, and ends the frame, which is not whole before. No data may follow.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_writer_finish(
    writer: *mut tansy_writer,
    out: *mut c_void,
    room: usize,
    written: *mut usize,
) -> tansy_status {
    // SAFETY: the header's rules.
    unsafe { end_block(writer, out, room, written, Writer::try_finish) }
}

/// Makes a reader.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_reader_new(
    options: *const tansy_options,
    reader: *mut *mut tansy_reader,
) -> tansy_status {
    run(|| {
        // SAFETY: the header's rules.
        let (answer, options) =
            unsafe { (Answer::new("reader", reader)?, tansy_options::read(options)?) };
        let reader = Reader::with_decompressor(Feed::default(), options.decompressor());
        answer.give(tansy_reader(if options.single_frame {
            reader.single_frame()
        } else {
            reader
        }));
        Ok(())
    })
}

/// Frees a reader.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_reader_free(reader: *mut tansy_reader) {
    // SAFETY: the header's rules.
    unsafe { free(reader) }
}

/// Takes `*consumed` bytes of the stream, and gives `*written` bytes of data: each block as soon as
/// all of it has come and passed its check. `TANSY_OK` means that it took all, and gave all that it
/// can. After `TANSY_MORE`, call again with the rest, even if that is nothing.
///
/// With an error in the stream, `*written` counts the good bytes before it, and later calls repeat it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_reader_read(
    reader: *mut tansy_reader,
    r#in: *const c_void,
    len: usize,
    consumed: *mut usize,
    out: *mut c_void,
    room: usize,
    written: *mut usize,
) -> tansy_status {
    // SAFETY: the header's rules.
    unsafe {
        step(r#in, len, consumed, out, room, written, |rest| {
            handle_mut("reader", reader)?.read(rest)
        })
    }
}

/// Checks, when the input has ended, that the stream is whole: if not, `TANSY_ERROR_TRUNCATED`.
/// `TANSY_MORE` means that `tansy_reader_read` still has data to give.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_reader_finish(reader: *mut tansy_reader) -> tansy_status {
    // SAFETY: the header's rules.
    run_stream(|| unsafe { handle_mut("reader", reader) }?.finish())
}

/// What a call has not yet used of its buffers.
struct Rest<'a> {
    input: &'a [u8],
    out: &'a mut [u8],
}

impl Rest<'_> {
    /// Reads once into the output.
    fn fill_from(&mut self, source: &mut impl Read) -> io::Result<usize> {
        let len = source.read(self.out)?;
        self.out = &mut mem::take(&mut self.out)[len..];
        Ok(len)
    }
}

/// Runs `work` on the caller's buffers, and says how far it came, also when it fails.
unsafe fn step(
    r#in: *const c_void,
    len: usize,
    consumed: *mut usize,
    out: *mut c_void,
    room: usize,
    written: *mut usize,
    work: impl FnOnce(&mut Rest<'_>) -> Result<tansy_status>,
) -> tansy_status {
    run_stream(|| {
        // SAFETY: the caller's.
        let (consumed, written, (input, out)) = unsafe {
            let answers = (Answer::new("consumed", consumed), Answer::new("written", written));
            (answers.0?, answers.1?, buffers(r#in, len, out, room)?)
        };
        let mut rest = Rest { input, out };
        let outcome = work(&mut rest);
        consumed.set(len - rest.input.len());
        written.set(room - rest.out.len());
        outcome
    })
}

/// `end` does nothing the second time, so the caller can repeat the call until all is out.
unsafe fn end_block(
    writer: *mut tansy_writer,
    out: *mut c_void,
    room: usize,
    written: *mut usize,
    end: fn(&mut Writer<VecDeque<u8>>) -> io::Result<()>,
) -> tansy_status {
    // SAFETY: the caller's.
    unsafe {
        step(ptr::null(), 0, &mut 0, out, room, written, |rest| {
            let writer = handle_mut("writer", writer)?;
            end(&mut writer.0)?;
            writer.write(rest)
        })
    }
}

impl tansy_writer {
    /// Takes input only while the queue is empty, which bounds the queue.
    fn write(&mut self, rest: &mut Rest<'_>) -> Result<tansy_status> {
        loop {
            while rest.fill_from(self.0.get_mut())? > 0 {}
            if !self.0.get_ref().is_empty() {
                return Ok(TANSY_MORE);
            } else if rest.input.is_empty() {
                return Ok(TANSY_OK);
            }
            rest.input = &rest.input[self.0.write(rest.input)?..];
        }
    }
}

impl tansy_reader {
    fn read(&mut self, rest: &mut Rest<'_>) -> Result<tansy_status> {
        loop {
            // With no room left it still looks ahead, so that `TANSY_MORE` means that there is more.
            let is_full = rest.out.is_empty();
            let ready = if is_full {
                self.0.fill_buf().map(<[u8]>::len)
            } else {
                rest.fill_from(&mut self.0)
            };
            match ready {
                Ok(0) => return Ok(TANSY_END),
                Ok(_) if is_full => return Ok(TANSY_MORE),
                Ok(_) => {}
                Err(error) if error.kind() != ErrorKind::WouldBlock => return Err(error.into()),
                Err(_) if rest.input.is_empty() => return Ok(TANSY_OK),
                Err(_) => self.0.get_mut().take_from(&mut rest.input),
            }
        }
    }

    fn finish(&mut self) -> Result<tansy_status> {
        self.0.get_mut().has_ended = true;
        let is_spent = self.0.fill_buf().map(<[u8]>::is_empty);
        self.0.get_mut().has_ended = false;
        Ok(if is_spent? { TANSY_OK } else { TANSY_MORE })
    }
}

/// A source that blocks until it is fed. It takes only what its reader has asked for, so it stays
/// small, and a reader of a single frame leaves the caller all that follows.
#[derive(Debug, Default)]
struct Feed {
    queue: VecDeque<u8>,
    wanted: usize,
    has_ended: bool,
}

impl Feed {
    fn take_from(&mut self, input: &mut &[u8]) {
        let taken;
        (taken, *input) = input.split_at(self.wanted.min(input.len()));
        self.queue.extend(taken);
    }
}

impl Read for Feed {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if self.queue.is_empty() && !self.has_ended {
            self.wanted = buf.len();
            return Err(ErrorKind::WouldBlock.into());
        }
        self.queue.read(buf)
    }
}
