//! Seeded inputs, and ways to make and read frames.

use std::io::{self, ErrorKind, Read, Seek, Write};

use rand::{Rng, RngCore, SeedableRng, rngs::SmallRng};
use tansy::{BlockKind, Decompressor, Error, Options, Reader, Writer};

pub const MIB: usize = 1 << 20;

/// Incompressible bytes.
pub fn noise(len: usize, seed: u64) -> Vec<u8> {
    let mut data = vec![0; len];
    SmallRng::seed_from_u64(seed).fill_bytes(&mut data);
    data
}

/// A geometric source of 2 bits a byte.
pub fn skewed(len: usize, seed: u64) -> Vec<u8> {
    let mut rng = SmallRng::seed_from_u64(seed);
    (0..len).map(|_| b'a' + rng.random::<u32>().trailing_zeros() as u8).collect()
}

/// Compressible, constant and incompressible mebibytes in turn.
pub fn mixed(len: usize) -> Vec<u8> {
    let part = |index: usize| match index % 3 {
        0 => skewed(MIB, index as u64),
        1 => vec![index as u8; MIB],
        _ => noise(MIB, index as u64),
    };
    let mut data = (0..len.div_ceil(MIB)).map(part).collect::<Vec<_>>().concat();
    data.truncate(len);
    data
}

/// A frame in parts: its header, a block for each of `pieces`, and an empty last block.
pub fn frame_parts(pieces: &[Vec<u8>], options: Options) -> Vec<Vec<u8>> {
    let mut writer = Writer::new(Vec::new(), options);
    let mut parts = Vec::new();
    for piece in pieces {
        writer.write_all(piece).unwrap();
        writer.flush().unwrap();
        parts.push(std::mem::take(writer.get_mut()));
    }
    parts.push(writer.finish().unwrap());
    let first_block = parts[0].split_off(4);
    parts.insert(1, first_block);
    parts
}

/// A frame with a block for each `block_len` bytes, and a reset point before every `reset_every`-th.
pub fn flushed_frame(
    options: Options,
    data: &[u8],
    block_len: usize,
    reset_every: usize,
) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), options);
    for (index, block) in data.chunks(block_len).enumerate() {
        if index % reset_every == 0 { writer.reset() } else { writer.flush() }.unwrap();
        writer.write_all(block).unwrap();
    }
    writer.finish().unwrap()
}

pub fn transformed_blocks(frame: &[u8]) -> u64 {
    let summary = tansy::inspect(frame).unwrap();
    let blocks = summary.blocks().filter(|&(kind, _)| kind == BlockKind::Transformed);
    blocks.map(|(_, totals)| totals.count()).sum()
}

/// The fault in the data that `error` wraps.
pub fn cause(error: io::Error) -> Error {
    error.downcast().expect("a fault in the data")
}

/// All that a `Reader` hands on, and how it ends.
pub fn read_all(input: &[u8], decompressor: Decompressor) -> (Vec<u8>, Result<(), Error>) {
    let mut out = Vec::new();
    let end = Reader::with_decompressor(input, decompressor).read_to_end(&mut out);
    (out, end.map(drop).map_err(cause))
}

/// Moves at most `most` bytes a call, and often fails instead.
pub struct Flaky<T> {
    pub inner: T,
    /// Whether the next call is served in full.
    pub is_calm: bool,
    most: usize,
    rng: SmallRng,
}

impl<T> Flaky<T> {
    pub fn new(inner: T, most: usize) -> Self {
        Self { inner, is_calm: false, most, rng: SmallRng::seed_from_u64(1) }
    }

    fn allow(&mut self, len: usize) -> io::Result<usize> {
        match self.rng.random_range(0..6) {
            _ if std::mem::take(&mut self.is_calm) => Ok(len),
            0 => Err(ErrorKind::Interrupted.into()),
            1 => Err(ErrorKind::WouldBlock.into()),
            _ => Ok(len.min(self.rng.random_range(1..=self.most))),
        }
    }
}

impl<T: Read> Read for Flaky<T> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.allow(buf.len()).and_then(|len| self.inner.read(&mut buf[..len]))
    }
}

impl<T: Seek> Seek for Flaky<T> {
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}

impl<T: Write> Write for Flaky<T> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.allow(buf.len()).and_then(|len| self.inner.write(&buf[..len]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

pub fn retry<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match call() {
            Ok(value) => return value,
            Err(error) => assert_eq!(error.kind(), ErrorKind::WouldBlock),
        }
    }
}
