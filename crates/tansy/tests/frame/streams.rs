//! `Reader` and `Writer` over sources and destinations that misbehave.

use std::collections::VecDeque;
use std::io::{self, BufRead, ErrorKind, Read, Write};

use tansy::{Decompressor, Error, Options, Reader, Writer, compress, decompress, inspect};

use crate::support::{Flaky, MIB, cause, frame_parts, mixed, retry, skewed};

#[test]
fn the_writer_makes_the_one_shot_frame_despite_short_and_failed_writes() {
    let data = mixed(17 * MIB + 3);
    for len in [0, 1, MIB, MIB + 1, 8 * MIB, data.len()] {
        let frame = compress(&data[..len]);
        for (threads, step) in [(1, 4099), (1, MIB), (1, usize::MAX), (2, 70_001), (3, usize::MAX)]
        {
            let destination = Flaky::new(Vec::new(), 50_000);
            let mut writer = Writer::new(destination, Options::new().threads(threads));
            for mut chunk in data[..len].chunks(step) {
                while !chunk.is_empty() {
                    chunk = &chunk[retry(|| writer.write(chunk))..];
                }
                assert_eq!(retry(|| writer.write(&[])), 0);
            }
            retry(|| writer.try_finish());
            assert!(writer.write(b"late").is_err());
            assert!(writer.finish().unwrap().inner == frame, "{len}, {threads} threads, {step}");
        }
    }
}

#[test]
fn the_reader_loses_nothing_to_short_and_failed_reads() {
    let cases = [(3000, 1, 1, 7), (5 * MIB, 1, 9000, 2 * MIB), (11 * MIB, 3, 9 * MIB, 70_000)];
    for (len, threads, most, step) in cases {
        let data = mixed(len);
        let input = compress(&data).repeat(2);
        let decompressor = Decompressor::new().threads(threads);
        let mut reader = Reader::with_decompressor(Flaky::new(&input[..], most), decompressor);
        let (mut out, mut buf) = (Vec::new(), vec![0; step]);
        while let read @ 1.. = retry(|| reader.read(&mut buf)) {
            out.extend_from_slice(&buf[..read]);
        }
        assert!(out == data.repeat(2));
    }
}

/// A connection whose reader would hang if it asked for more than was sent.
struct Live(VecDeque<u8>);

impl Read for Live {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        assert!(!self.0.is_empty(), "the reader waits for input");
        self.0.read(buf)
    }
}

#[test]
fn all_that_is_flushed_can_be_read_without_more_input() {
    for threads in [1, 4] {
        let mut writer = Writer::new(Vec::new(), Options::new().threads(threads));
        let decompressor = Decompressor::new().threads(threads);
        let mut reader = Reader::with_decompressor(Live(VecDeque::new()), decompressor);
        for len in [1, 300, 0, 3 * MIB, 5000, MIB] {
            let message = skewed(len, len as u64);
            writer.write_all(&message).unwrap();
            writer.flush().unwrap();
            reader.get_mut().0.extend(writer.get_mut().drain(..));
            let mut received = vec![0; len];
            reader.read_exact(&mut received).unwrap();
            assert!(received == message);
        }
    }
}

#[test]
fn a_failed_reader_stays_failed_and_leaks_no_bad_bytes() {
    let mut parts = frame_parts(&[b"good\n".to_vec(), b"bad".to_vec()], Options::new());
    parts[2][2] ^= 1;
    let frame = parts.concat();
    let (mut reader, mut buf) = (Reader::new(&frame[..]), [0; 8]);
    assert_eq!((reader.read(&mut buf).unwrap(), &buf), (5, b"good\n\0\0\0"));
    for _ in 0..3 {
        assert!(matches!(cause(reader.fill_buf().unwrap_err()), Error::Checksum { .. }));
        assert_eq!(reader.read(&mut buf).unwrap_err().kind(), ErrorKind::InvalidData);
    }
}

#[test]
fn a_dropped_writer_leaves_a_frame_that_is_called_truncated() {
    let mut frame = Vec::new();
    let mut writer = Writer::new(&mut frame, Options::new());
    writer.write_all(&mixed(2 * MIB + 1)).unwrap();
    drop(writer);
    assert!(matches!(decompress(&frame), Err(Error::Truncated { .. })));
}

#[test]
fn a_full_destination_is_an_error() {
    let mut room = [0; 10];
    let mut writer = Writer::new(&mut room[..], Options::new());
    writer.write_all(b"does not fit").unwrap();
    assert_eq!(writer.finish().unwrap_err().kind(), ErrorKind::WriteZero);
}

#[test]
fn a_stream_may_pass_4_gib() {
    let (block, blocks) = (vec![3; 4 * MIB], 1025);
    let mut writer = Writer::new(Vec::new(), Options::new().checksum(false));
    (0..blocks).for_each(|_| writer.write_all(&block).unwrap());
    let frame = writer.finish().unwrap();
    assert_eq!(inspect(&frame[..]).unwrap().original_len(), blocks << 22);

    let (mut reader, mut out) = (Reader::new(&frame[..]), vec![0; block.len()]);
    (0..blocks).for_each(|_| reader.read_exact(&mut out).unwrap());
    assert!(out == block && reader.fill_buf().unwrap().is_empty());
}

#[test]
fn contexts_and_streams_can_move_between_threads() {
    let writer = Writer::new(Vec::new(), Options::new().threads(2));
    let frame = std::thread::spawn(|| writer.finish().unwrap()).join().unwrap();
    let mut reader = Reader::new(io::Cursor::new(frame));
    assert_eq!(std::thread::spawn(move || reader.read(&mut [0]).unwrap()).join().unwrap(), 0);
}

/// Fails once, as a source that is itself a `Reader` might.
struct FailsOnce<'a>(Option<Error>, &'a [u8]);

impl Read for FailsOnce<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or_else(|| self.1.read(buf), |error| Err(error.into()))
    }
}

#[test]
fn an_error_of_the_source_does_not_last_even_if_it_wraps_one_of_ours() {
    let frame = compress(b"sound");
    let mut reader = Reader::new(FailsOnce(Some(Error::NotAFrame), &frame));
    assert_eq!(cause(reader.fill_buf().unwrap_err()), Error::NotAFrame);
    assert_eq!(io::read_to_string(reader).unwrap(), "sound");
}
