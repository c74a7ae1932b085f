//! Frames inside other data.

use std::io::{self, Read, Write};

use tansy::{Codec, Compressor, Decompressor, Error, Options, Reader, SeekReader, Writer};
use tansy::{compress, decompress, decompressed_len, frame_len};

use crate::support::{MIB, cause, flushed_frame, mixed, skewed};

/// Data, and a frame of it, in every form of header.
fn frames() -> Vec<(Vec<u8>, Vec<u8>)> {
    let mut frames = Vec::new();
    for (&codec, checksum) in Codec::ALL.iter().flat_map(|codec| [(codec, true), (codec, false)]) {
        let options = Options::new().codec(codec).checksum(checksum);
        for data in [vec![], vec![1], skewed(700, 1), mixed(MIB + 9)] {
            frames.push((data.clone(), Compressor::new(options).compress(&data)));
        }
        let data = skewed(2000, 2);
        frames.push((data.clone(), flushed_frame(options, &data, 100, 7)));
    }
    frames
}

#[test]
fn a_frame_is_measured_and_decoded_whatever_follows_it() {
    for (data, frame) in frames() {
        for rest in [&b""[..], b"\xF5a", b"\x1Fan", b"text", &compress(b"another")] {
            let input = [&frame, rest].concat();
            assert_eq!(frame_len(&input), Ok(frame.len()));
            assert!(
                Decompressor::new().decompress_frame(&input) == Ok((data.clone(), frame.len()))
            );
            let mut out = vec![0; data.len() + 1];
            let lens = Decompressor::new().decompress_frame_into(&input, &mut out).unwrap();
            assert!(lens.consumed == frame.len() && out[..lens.written] == data);

            let (mut source, mut out) = (&input[..], Vec::new());
            let mut reader = Reader::new(&mut source).single_frame();
            reader.read_to_end(&mut out).unwrap();
            assert_eq!(reader.read(&mut [0]).unwrap(), 0);
            assert!(out == data && source == rest);

            let mut file = io::Cursor::new([b"before", &input[..]].concat());
            file.set_position(6);
            out.clear();
            SeekReader::new(file).unwrap().single_frame().read_to_end(&mut out).unwrap();
            assert!(out == data);
        }
    }
}

#[test]
fn the_decompressed_length_is_that_of_all_frames() {
    for (data, frame) in frames() {
        assert_eq!(decompressed_len(&frame), Ok(data.len() as u64));
        assert_eq!(decompressed_len(&frame.repeat(3)), Ok(3 * data.len() as u64));
        let followed = decompressed_len(&[&frame[..], b"text"].concat());
        assert!(
            matches!(followed, Err(Error::TrailingGarbage { offset, .. }) if offset == frame.len() as u64)
        );
    }
    let past_4_gib =
        [&b"\xF5an\x12"[..], &b"\x01\x80\x80\x80\x02a".repeat(1025), b"\x40\x00"].concat();
    assert_eq!(decompressed_len(&past_4_gib), Ok(1025 << 22));
}

#[test]
fn a_frame_that_is_cut_or_too_large_is_an_error() {
    let frame = flushed_frame(Options::new().codec(Codec::Adaptive), &skewed(300, 1), 100, 2);
    for cut in 1..frame.len() {
        assert!(matches!(frame_len(&frame[..cut]), Err(Error::Truncated { .. })));
        let error = Reader::new(&frame[..cut]).single_frame().read_to_end(&mut vec![]).unwrap_err();
        assert!(matches!(cause(error), Error::Truncated { .. }));
    }
    assert_eq!((frame_len(b""), frame_len(b"text")), (Err(Error::Empty), Err(Error::NotAFrame)));
    let limited = Decompressor::new().max_output(299).decompress_frame(&frame);
    assert!(matches!(limited, Err(Error::OutputLimit { .. })));
    let short = Decompressor::new().decompress_frame_into(&frame, &mut [0; 299]);
    assert_eq!(short, Err(Error::OutputTooSmall));
}

/// A connection that has sent one frame, and would block a read that could reach past it.
struct Connection<'a>(&'a [u8]);

impl Read for Connection<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.0.read_exact(buf).expect("the reader asks for a byte past the frame");
        Ok(buf.len())
    }
}

#[test]
fn a_single_frame_reader_never_waits_for_a_byte_past_the_frame() {
    for (data, frame) in frames() {
        let mut out = Vec::new();
        Reader::new(Connection(&frame)).single_frame().read_to_end(&mut out).unwrap();
        assert!(out == data);
    }
}

#[test]
fn a_drop_finishes_the_frame_when_asked_to_unless_it_is_part_of_a_panic() {
    let (data, mut frame) = (mixed(MIB + 1), Vec::new());
    Writer::new(&mut frame, Options::new()).auto_finish().write_all(&data).unwrap();
    assert!(frame == compress(&data));

    let mut writer = Writer::new(Vec::new(), Options::new()).auto_finish();
    writer.write_all(&data).unwrap();
    writer.try_finish().unwrap();
    assert!(writer.finish().unwrap() == frame);

    frame.clear();
    let job = std::panic::AssertUnwindSafe(|| {
        let mut writer = Writer::new(&mut frame, Options::new()).auto_finish();
        writer.write_all(&data).unwrap();
        std::panic::resume_unwind(Box::new(()));
    });
    assert!(std::panic::catch_unwind(job).is_err());
    assert!(matches!(decompress(&frame), Err(Error::Truncated { .. })));
}
