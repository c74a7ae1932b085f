//! `SeekReader`, against the bytes that were written.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom};

use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy::{Codec, Compressor, Decompressor, Error, Options, SeekReader, StartingModel, compress};

use crate::arrays;
use crate::support::{
    Flaky, MIB, cause, flushed_frame, frame_parts, mixed, noise, retry, skewed, transformed_blocks,
};

fn read_at(reader: &mut (impl Read + Seek), offset: usize, len: usize) -> io::Result<Vec<u8>> {
    let mut out = Vec::new();
    reader.seek(SeekFrom::Start(offset as u64))?;
    reader.take(len as u64).read_to_end(&mut out).map(|_| out)
}

/// Counts the bytes that are read.
struct Counted<'a>(Cursor<&'a [u8]>, usize);

impl Read for Counted<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.0.read(buf).inspect(|len| self.1 += len)
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn any_range_of_any_frames_reads_as_it_was_written() {
    let (mut data, mut stream) = (Vec::new(), Vec::new());
    for (&codec, context) in
        Codec::ALL.iter().flat_map(|c| ["none", "order1", "stride:3"].map(|x| (c, x)))
    {
        let options = Options::new().codec(codec).context(context.parse().unwrap());
        // Runs stand between the live blocks, and leave their model alone.
        let part = [skewed(900, 1), vec![0; 400], noise(300, 2), skewed(1400, 3)].concat();
        for (checksum, reset_every) in [(true, 8), (false, usize::MAX)] {
            stream.extend(flushed_frame(options.checksum(checksum), &part, 100, reset_every));
            stream.extend(compress(b""));
            data.extend(&part);
        }
    }
    for array in arrays::all(6000) {
        for options in array.options() {
            // Most blocks start inside a value.
            stream.extend(flushed_frame(options, &array.bytes, 2001, 2));
            data.extend(&array.bytes);
        }
    }
    assert!(transformed_blocks(&stream) > 60);
    let mut reader = SeekReader::new(Cursor::new(&stream)).unwrap();
    let mut rng = SmallRng::seed_from_u64(1);
    for _ in 0..4000 {
        let near = reader.stream_position().unwrap() as usize + rng.random_range(0..600);
        let offset =
            if rng.random() { near.saturating_sub(300) } else { rng.random_range(0..data.len()) };
        let (offset, len) = (offset.min(data.len()), rng.random_range(0..250));
        assert!(
            read_at(&mut reader, offset, len).unwrap()
                == data[offset..data.len().min(offset + len)]
        );
    }
    assert!(read_at(&mut reader, 0, usize::MAX).unwrap() == data);
}

#[test]
fn it_seeks_as_a_file_does() {
    let mut reader = SeekReader::new(Cursor::new(compress(b"0123456789"))).unwrap();
    assert_eq!(reader.seek(SeekFrom::End(-3)).unwrap(), 7);
    assert_eq!(reader.seek(SeekFrom::Current(-8)).unwrap_err().kind(), ErrorKind::InvalidInput);
    assert_eq!(reader.seek(SeekFrom::Current(-2)).unwrap(), 5);
    assert_eq!(io::read_to_string(&mut reader).unwrap(), "56789");
    for past in [10, 11, usize::MAX] {
        assert_eq!(read_at(&mut reader, past, 5).unwrap(), b"");
    }
    assert_eq!(read_at(&mut reader, 1, 2).unwrap(), b"12");
    for (input, error) in [(&b""[..], Error::Empty), (b"text", Error::NotAFrame)] {
        assert_eq!(cause(SeekReader::new(Cursor::new(input)).unwrap_err()), error);
    }
}

#[test]
fn only_headers_and_the_blocks_needed_are_read() {
    let data = skewed(12 * MIB, 1);
    let live = Options::new().codec(Codec::Adaptive);
    // In the live frame, the block at 10 MiB comes right after the one at the reset point.
    for (frame, blocks) in [(compress(&data), 1), (flushed_frame(live, &data, MIB, 3), 2)] {
        let block_len = frame.len() / 12;
        let mut reader = SeekReader::new(Counted(Cursor::new(&frame), 0)).unwrap();
        for (offset, blocks) in [(10 * MIB + 5, blocks), (11 * MIB, blocks + 1)] {
            assert!(read_at(&mut reader, offset, 4096).unwrap() == data[offset..][..4096]);
            assert_eq!(reader.get_ref().1 / block_len, blocks);
        }
    }
}

#[test]
fn damage_is_an_error_in_the_blocks_that_need_it_and_no_others() {
    let pieces: Vec<_> = (0..4).map(|seed| skewed(500, seed)).collect();
    for (codec, lost) in [(Codec::Rans, 1..2), (Codec::Adaptive, 1..4)] {
        let mut parts = frame_parts(&pieces, Options::new().codec(codec));
        parts[2][50] ^= 1;
        let mut reader = SeekReader::new(Cursor::new(parts.concat())).unwrap();
        for index in [3, 0, 1, 1, 2, 0] {
            let expected = (!lost.contains(&index)).then(|| pieces[index].clone());
            assert_eq!(read_at(&mut reader, 500 * index, 500).map_err(cause).ok(), expected);
        }
    }
}

#[test]
fn an_empty_last_block_shows_that_the_one_before_it_is_missing() {
    let pieces = [skewed(500, 1), skewed(500, 2)];
    let mut parts = frame_parts(&pieces, Options::new());
    parts.remove(2);
    for next in [&b""[..], b"next frame"] {
        let stream = [parts.concat(), compress(next)].concat();
        let mut reader = SeekReader::new(Cursor::new(&stream)).unwrap();
        reader.seek(SeekFrom::End(0)).unwrap();
        for offset in [0, 500] {
            let error = read_at(&mut reader, offset, 1000).map_err(cause);
            assert_eq!(error, tansy::decompress(&stream), "from {offset}");
            assert_eq!(io::read_to_string(&mut reader).unwrap().as_bytes(), next);
            assert_eq!(read_at(&mut reader, 0, 500).unwrap(), pieces[0]);
            reader.seek(SeekFrom::End(0)).unwrap();
        }
    }
}

#[test]
fn a_cut_stream_gives_its_whole_blocks() {
    let pieces = [skewed(200, 1), skewed(200, 2)];
    for checksum in [true, false] {
        let parts = frame_parts(&pieces, Options::new().checksum(checksum));
        let stream = parts.concat();
        for cut in parts[..2].concat().len()..stream.len() {
            let mut reader = SeekReader::new(Cursor::new(&stream[..cut])).unwrap();
            let error = cause(reader.seek(SeekFrom::End(0)).unwrap_err());
            assert!(matches!(error, Error::Truncated { offset, .. } if offset == cut as u64));
            assert_eq!(read_at(&mut reader, 0, 200).unwrap(), pieces[0]);
        }
    }
}

#[test]
fn failed_reads_lose_nothing() {
    let data = mixed(20_000);
    let frame = flushed_frame(Options::new().codec(Codec::Adaptive), &data, 1000, 5);
    let mut source = Flaky::new(Cursor::new(&frame), 300);
    source.is_calm = true;
    let mut reader = SeekReader::new(source).unwrap();
    for offset in [19_000, 3000, 14_500, 0] {
        let mut out = [0; 100];
        reader.seek(SeekFrom::Start(offset as u64)).unwrap();
        assert_eq!(retry(|| reader.read(&mut out)), 100);
        assert!(out == data[offset..][..100]);
    }
}

#[test]
fn the_decompressor_gives_its_model_and_its_limit() {
    let (data, model) = (skewed(MIB + 100, 1), StartingModel::for_bytes(&skewed(999, 2)));
    let frame = Compressor::default().starting_model(model.clone()).compress(&data);
    let read = |decompressor| {
        read_at(&mut SeekReader::with_decompressor(Cursor::new(&frame), decompressor)?, MIB, 100)
    };
    let with_model = || Decompressor::new().starting_model(model.clone());
    assert!(read(with_model()).unwrap() == data[MIB..]);
    assert!(matches!(
        read(Decompressor::new()).map_err(cause),
        Err(Error::WrongStartingModel { .. })
    ));
    let limited = read(with_model().max_output(MIB as u64));
    assert!(matches!(limited.map_err(cause), Err(Error::OutputLimit { .. })));
}

#[test]
fn the_index_stays_within_16_mib_however_many_blocks_there_are() {
    let data = noise(1_000_000, 1);
    let blocks = data.iter().flat_map(|&byte| [0, 1, byte]);
    let frame: Vec<u8> = b"\xF5an\x12".iter().copied().chain(blocks).chain([0x40, 0]).collect();
    let used = allocation_counter::measure(|| {
        let mut reader = SeekReader::new(Cursor::new(&frame)).unwrap();
        assert_eq!(reader.seek(SeekFrom::End(0)).unwrap(), data.len() as u64);
        for offset in (0..data.len() - 9).step_by(9973).rev() {
            assert!(read_at(&mut reader, offset, 9).unwrap() == data[offset..][..9]);
        }
    });
    assert!(used.bytes_max <= 16 << 20, "{used:?}");
}
