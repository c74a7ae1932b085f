//! The frame through each of its readers, and stored starting models.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::num::NonZeroU8;

use tansy::{
    Codec, Compressor, Context, Decompressor, Error, Options, Reader, Receiver, SeekReader,
    StartingModel, Writer,
};

use crate::check::{Pieces, agreed};
use crate::{Input, arrays, input::MAX_LEN};

const MAX_OUTPUT: u64 = 2 * MAX_LEN as u64;
const MAX_REJOINS: usize = 8;

pub fn run(input: &mut Input) {
    if input.below(16) == 0 { stored_model(input) } else { frame(input) }
}

fn train(input: &mut Input) -> StartingModel {
    let samples: Vec<u8> = (0..input.below(32)).map(|_| input.byte()).collect();
    if input.flag() {
        StartingModel::for_bits(&samples)
    } else {
        StartingModel::for_bytes(&samples)
    }
}

fn stored_model(input: &mut Input) {
    let (model, message) = (train(input), input.message());
    let mut stream = input.stream(|| model.to_bytes());
    // With a true CRC, a damaged prior gets as far as a coder.
    if let Some((body, crc)) = stream.bytes.split_last_chunk_mut() {
        *crc = crc32fast::hash(body).to_le_bytes();
    }
    let Ok(model) = StartingModel::from_bytes(&stream.bytes) else {
        return assert!(!stream.is_intact);
    };
    assert_eq!(model.to_bytes(), *stream.bytes);
    let options = Options::new().codec(model.codec());
    let frame = Compressor::new(options).starting_model(model.clone()).compress(&message);
    assert!(Decompressor::new().starting_model(model).decompress(&frame).unwrap() == message);
}

fn options(input: &mut Input) -> Options {
    let most = input.pick(&[4, 4, 16, 255]);
    let stride = Context::Stride(NonZeroU8::MIN.saturating_add(input.below(most) as u8));
    let numbers = arrays::any_numbers(input);
    Options::new()
        .codec(input.pick(Codec::ALL))
        .context(input.pick(&[Context::None, Context::Order1, stride, Context::Auto, numbers]))
        .checksum(input.below(16) == 15)
}

fn frame(input: &mut Input) {
    let mut message = if input.below(4) == 3 { arrays::array(input).1 } else { input.message() };
    let bit_text = input.below(8) == 7;
    if bit_text {
        message.iter_mut().for_each(|byte| *byte = b'0' + *byte % 2);
    }
    let options = options(input).bit_text(bit_text);
    let model = (input.below(8) == 7).then(|| train(input));
    let (block_len, resets) = (message.len() / input.pick(&[1, 1, 2, 8]) + 1, input.byte());
    let piece_len = input.pick(&[1, 7, 300, MAX_LEN]).max(message.len() / 256);
    let stream = input.stream(|| {
        agreed(|backend| {
            let compressor = Compressor::new(options.backend(backend));
            let compressor = model.iter().cloned().fold(compressor, Compressor::starting_model);
            let mut writer = Writer::with_compressor(Vec::new(), compressor);
            for (index, block) in message.chunks(block_len).enumerate() {
                writer.write_all(block).unwrap();
                if resets >> index & 1 == 1 { writer.reset() } else { writer.flush() }.unwrap();
            }
            writer.finish().unwrap()
        })
    });
    let bytes = &*stream.bytes;
    let decompressor = || {
        let limited = Decompressor::new().max_output(MAX_OUTPUT);
        model.iter().cloned().fold(limited, Decompressor::starting_model)
    };
    let whole = agreed(|backend| decompressor().backend(backend).decompress(bytes));

    if let Ok(len @ ..=MAX_OUTPUT) = tansy::decompressed_len(bytes) {
        let mut out = vec![0; len as usize];
        let result = decompressor().decompress_into(bytes, &mut out);
        assert!(result.map(|_| out) == whole, "decompressing into a slice differs");
    }

    let mut read = Vec::new();
    let end =
        Reader::with_decompressor(Pieces(bytes, piece_len), decompressor()).read_to_end(&mut read);
    assert!(whole.as_ref().ok() == end.is_ok().then_some(&read), "the Reader differs");

    let (received, before_error, end) = receive(decompressor(), bytes.chunks(piece_len), false);
    assert!(received[..before_error] == read, "the Receiver's bytes differ");
    assert_eq!(end.is_ok(), whole.is_ok());
    if whole.is_err() {
        let _ = receive(decompressor(), bytes.chunks(piece_len), true);
    }

    let offset = read.len() * usize::from(resets) / 255;
    let mut sought = Vec::new();
    let end =
        SeekReader::with_decompressor(Cursor::new(bytes), decompressor()).and_then(|mut reader| {
            reader.seek(SeekFrom::Start(offset as u64))?;
            reader.read_to_end(&mut sought)
        });
    assert!(sought == read[offset..] && end.is_ok() == whole.is_ok(), "the SeekReader differs");

    let (mut rest, mut first) = (bytes, Vec::new());
    let end =
        Reader::with_decompressor(&mut rest, decompressor()).single_frame().read_to_end(&mut first);
    let single = end.ok().map(|_| (first, bytes.len() - rest.len()));
    assert!(single == decompressor().decompress_frame(bytes).ok(), "the single frames differ");

    let summary = tansy::inspect(Pieces(bytes, piece_len));
    if let Ok(whole) = &whole {
        let summary = summary.unwrap();
        assert_eq!(summary.original_len(), whole.len() as u64);
        assert_eq!(summary.compressed_len(), bytes.len() as u64);
    }
    stream.check(whole, &message);
}

/// All that a receiver gives if it rejoins after errors, how much of that came before the first
/// error, and that error.
fn receive<'a>(
    decompressor: Decompressor,
    pieces: impl Iterator<Item = &'a [u8]>,
    joins_late: bool,
) -> (Vec<u8>, usize, Result<(), Error>) {
    let mut receiver = Receiver::with_decompressor(decompressor);
    let (mut out, mut errors) = (Vec::new(), Vec::new());
    if joins_late {
        receiver.rejoin();
    }
    for piece in pieces {
        receiver.push(piece);
        while errors.len() < MAX_REJOINS {
            match receiver.next_block() {
                Ok(Some(block)) => out.extend_from_slice(block),
                Ok(None) => break,
                Err(error) => {
                    errors.push((out.len(), error));
                    receiver.rejoin();
                }
            }
        }
    }
    assert!(out.len() as u64 <= MAX_OUTPUT);
    let finished = (out.len(), receiver.finish());
    let (len, end) = errors.into_iter().next().map_or(finished, |(len, error)| (len, Err(error)));
    (out, len, end)
}
