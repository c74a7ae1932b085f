//! Finding and decoding the block that holds a byte.

use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use super::index::{Index, Place};
use super::window::Window;
use crate::buffer::Buffer;
use crate::frame::{BlockHeader, CRC_LEN, Cursor, Head, Opening, Stop};
use crate::{Decompressor, Error};

/// Reads the decoded bytes of stored frames at any offset. Any frame will do, and several in a row:
/// nothing has to be added when they are written.
///
/// It walks the blocks' headers as far as it must, remembers them in at most 16 MiB, and decodes
/// only the block that a read falls in, on one thread. A block of a live codec is reached from the
/// reset point before it, or from the last read if that is nearer.
///
/// As with a file, a seek past the end succeeds and reads there give nothing.
///
/// # Errors
/// Those of the source, or an [`io::Error`] that wraps an [`Error`]. Neither moves the position or
/// lasts: the blocks around a damaged payload can still be read.
///
/// Every block that a read meets is checked, even an empty one. Those that a seek passes over are
/// not, so a damaged length in one of their headers can shift the offsets after it unnoticed.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
///
/// let file = Cursor::new([tansy::compress(b"one, "), tansy::compress(b"two")].concat());
/// let mut reader = tansy::SeekReader::new(file)?;
/// assert_eq!(reader.seek(SeekFrom::End(-4))?, 4);
/// assert_eq!(std::io::read_to_string(reader)?, " two");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct SeekReader<R> {
    window: Window<R>,
    index: Index,
    decompressor: Decompressor,
    /// Among the decoded bytes.
    position: u64,
    /// The last block that was decoded, whose bytes end at `walked`. Or nothing.
    decoded: Buffer,
    /// Where the last walk ended.
    walked: Place,
    /// The end of the last block that the decompressor's live model has learnt, if it is sound.
    learnt: Option<Cursor>,
}

impl<R: Read + Seek> SeekReader<R> {
    /// A reader of the frames from the current position of `inner` to its present end. `inner`
    /// needs no buffer of its own.
    ///
    /// # Errors
    /// If `inner` cannot seek, or no frame starts there.
    pub fn new(inner: R) -> io::Result<Self> {
        Self::with_decompressor(inner, Decompressor::new())
    }

    /// A reader with the starting model and back end of `decompressor`. It goes no further into
    /// the decoded bytes than [`max_output`](Decompressor::max_output), if that was set.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn with_decompressor(inner: R, decompressor: Decompressor) -> io::Result<Self> {
        let start = Place::new(Cursor::new(decompressor.limit()));
        let mut reader = Self {
            window: Window::new(inner)?,
            index: Index::new(start),
            decompressor,
            position: 0,
            decoded: Buffer::default(),
            walked: start,
            learnt: None,
        };
        reader.head(&start.cursor)?;
        Ok(reader)
    }

    /// Ends the stream with its first frame, whatever follows it in the source.
    #[must_use]
    pub fn single_frame(mut self) -> Self {
        self.walked = Place::new(Cursor::new(self.decompressor.limit()).single_frame());
        self.index = Index::new(self.walked);
        self.decoded.consume(usize::MAX);
        self
    }

    /// The head of the block at `cursor`, which is known to be all there. `None` at the stream's end.
    fn head(&mut self, cursor: &Cursor) -> io::Result<Option<Head>> {
        let len = self.window.len();
        let bytes = self.window.get(cursor.offset(), Opening::MAX_LEN + BlockHeader::MAX_SIZE)?;
        match cursor.head(bytes) {
            Ok(head) if head.size() as u64 <= len - cursor.offset() => Ok(Some(head)),
            Ok(_) => Err(Error::Truncated { offset: len }.into()),
            Err(Stop::Incomplete { .. }) => Ok(cursor.finish(bytes.len()).map(|()| None)?),
            Err(Stop::End) => Ok(None),
            Err(Stop::Invalid(error)) => Err(error.into()),
        }
    }

    /// The last bytes of the block at `cursor`: all that passing it takes.
    fn tail(&mut self, cursor: &Cursor, head: &Head) -> io::Result<&[u8]> {
        let len = head.size().min(CRC_LEN);
        self.window.get(cursor.offset() + (head.size() - len) as u64, len)
    }

    /// The place before the block that holds the byte at `position`, or before an empty one there,
    /// with its head. Or else the place where the stream ends.
    fn find(&mut self, position: u64) -> io::Result<(Place, Option<Head>)> {
        let mut place = self.index.before(position);
        if (place.cursor.decoded_len()..=position).contains(&self.walked.cursor.decoded_len()) {
            place = self.walked;
        }
        loop {
            self.index.offer(&place);
            match self.head(&place.cursor)? {
                Some(head)
                    if head.header.decoded_len.max(1) as u64
                        <= position - place.cursor.decoded_len() =>
                {
                    let cursor = place.cursor;
                    place.pass(&head, self.tail(&cursor, &head)?);
                }
                head => return Ok((place, head)),
            }
        }
    }

    /// Decodes the block at `place` into the room of `decoded`, and moves `place` past it.
    fn decode(&mut self, place: &mut Place, head: &Head) -> io::Result<()> {
        let bytes = self.window.get(place.cursor.offset(), head.size())?;
        let block = head.block(place.cursor.offset(), bytes);
        let is_live = head.header.kind.is_live();
        self.learnt.take_if(|_| is_live);
        self.decompressor.decode_block(&block, self.decoded.room(head.header.decoded_len))?;
        place.pass(head, bytes);
        if is_live {
            self.learnt = Some(place.cursor);
        }
        Ok(())
    }

    /// Brings the live model to where it stood at `target`, by decoding the live blocks before it.
    fn catch_up(&mut self, target: &Place) -> io::Result<()> {
        let way = target.model_start.offset() + 1..=target.cursor.offset();
        let nearer = self.learnt.filter(|learnt| way.contains(&learnt.offset()));
        let mut place = Place::new(nearer.unwrap_or(target.model_start));
        while let cursor = place.cursor
            && cursor.offset() < target.cursor.offset()
            && let Some(head) = self.head(&cursor)?
        {
            if head.header.kind.is_live() {
                self.decode(&mut place, &head)?;
            } else {
                place.pass(&head, self.tail(&cursor, &head)?);
            }
        }
        Ok(())
    }

    /// Makes `decoded` the block that holds the position, or nothing if the stream ends before it.
    fn load(&mut self) -> io::Result<()> {
        self.decoded.consume(usize::MAX);
        while self.decoded.held().is_empty() {
            let (mut place, head) = self.find(self.position)?;
            let Some(head) = head else {
                self.walked = place;
                break;
            };
            if head.header.decoded_len == 0 {
                // Its CRC shows whether blocks are missing before it. If it fails, the next read
                // goes on behind it.
                let (cursor, mut behind) = (place.cursor, place);
                behind.pass(&head, self.tail(&cursor, &head)?);
                self.walked = behind;
            }
            if head.header.kind.is_live() && !head.starts_model() {
                self.catch_up(&place)?;
            }
            self.decode(&mut place, &head)?;
            self.decoded.commit(head.header.decoded_len);
            self.walked = place;
        }
        Ok(())
    }

    /// What `decoded` holds from the position on.
    fn ahead(&self) -> &[u8] {
        let (block, end) = (self.decoded.held(), self.walked.cursor.decoded_len());
        let start = self.position.checked_sub(end - block.len() as u64);
        start.and_then(|start| block.get(start.try_into().ok()?..)).unwrap_or_default()
    }
}

impl<R> SeekReader<R> {
    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.window.inner
    }

    /// Gives the source back, at no particular position.
    pub fn into_inner(self) -> R {
        self.window.inner
    }
}

impl<R: Read + Seek> Read for SeekReader<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let len = if buf.is_empty() { 0 } else { self.fill_buf()?.read(buf)? };
        self.consume(len);
        Ok(len)
    }
}

impl<R: Read + Seek> BufRead for SeekReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.ahead().is_empty() {
            self.load()?;
        }
        Ok(self.ahead())
    }

    fn consume(&mut self, amount: usize) {
        self.position += amount.min(self.ahead().len()) as u64;
    }
}

impl<R: Read + Seek> Seek for SeekReader<R> {
    /// Only a seek from the end reads anything: it walks every header.
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let (base, step) = match to {
            SeekFrom::Start(position) => (position, 0),
            SeekFrom::Current(step) => (self.position, step),
            SeekFrom::End(step) => (self.find(u64::MAX)?.0.cursor.decoded_len(), step),
        };
        self.position = base.checked_add_signed(step).ok_or_else(|| {
            io::Error::new(ErrorKind::InvalidInput, "cannot seek before the start, or past 2^64")
        })?;
        Ok(self.position)
    }
}
