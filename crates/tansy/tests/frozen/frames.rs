//! Frames of every block kind and header form, and starting models.

use std::io::Write;

use tansy::{Codec, Compressor, Context, Decompressor, Options, StartingModel, Writer};

use crate::seeded::{chained, digits, noise, packed_bits, records, shifting, skewed};
use crate::{Cases, Outcome, same};

type Source = fn(usize) -> Vec<u8>;
type Send = fn(Compressor, &[u8]) -> Outcome<Vec<u8>>;

pub fn whole(mut compressor: Compressor, data: &[u8]) -> Outcome<Vec<u8>> {
    Ok(compressor.compress(data))
}

fn two_frames(mut compressor: Compressor, data: &[u8]) -> Outcome<Vec<u8>> {
    Ok(data.chunks(data.len().div_ceil(2)).flat_map(|half| compressor.compress(half)).collect())
}

/// Pieces whose lengths call for each form of header, with reset points among them.
pub fn flushed(compressor: Compressor, mut data: &[u8]) -> Outcome<Vec<u8>> {
    let mut writer = Writer::with_compressor(Vec::new(), compressor);
    while !data.is_empty() {
        for len in [60, 60, 75, 1, 40, 400, 390] {
            let (piece, rest) = data.split_at(len.min(data.len()));
            writer.write_all(piece)?;
            writer.flush()?;
            data = rest;
        }
        writer.reset()?;
    }
    Ok(writer.finish()?)
}

pub fn add_frame(cases: &mut Cases, name: &str, options: Options, send: Send, data: Vec<u8>) {
    cases.add(
        &format!("frame-{name}.ans"),
        data,
        move |data, backend| send(Compressor::new(options.backend(backend)), data),
        |data, frozen| {
            same(&Decompressor::new().backend(frozen.backend).decompress(frozen.bytes)?, data)
        },
    );
}

pub fn add(cases: &mut Cases) -> Outcome<()> {
    let mut frame = |name: &str, options, send, data| add_frame(cases, name, options, send, data);
    let checked = Options::new();
    let unchecked = checked.checksum(false);
    frame("empty", checked, whole, Vec::new());
    frame("stored", checked, whole, noise(200));
    frame("stored-unchecked", unchecked, whole, noise(20));
    frame("run", checked, whole, vec![b'z'; (2 << 20) + 300]);
    frame("two-frames", checked, two_frames, skewed(500, 3));
    frame("auto-flushed", checked, flushed, shifting(400));

    let planes = Context::Stride(3.try_into()?);
    let (rans, tans, adaptive) = (Codec::Rans, Codec::Tans, Codec::Adaptive);
    let kinds: [(_, _, _, Source); 9] = [
        ("rans", rans, Context::None, |len| skewed(len, 3)),
        ("tans", tans, Context::None, |len| skewed(len, 3)),
        ("order1", rans, Context::Order1, chained),
        ("planes-rans", rans, planes, records),
        ("planes-tans", tans, planes, records),
        ("adaptive", adaptive, Context::None, |len| skewed(len, 3)),
        ("bits", Codec::Bits, Context::None, packed_bits),
        ("adaptive-order1", adaptive, Context::Order1, chained),
        ("adaptive-planes", adaptive, planes, records),
    ];
    for (name, codec, context, source) in kinds {
        let options = checked.codec(codec).context(context);
        // On less data than this, no context would earn a table.
        let (short_len, digits_len) = if name == "order1" { (900, 79_999) } else { (250, 2999) };
        frame(&format!("{name}-short"), options.checksum(false), whole, source(short_len));
        frame(name, options, whole, source(5001));
        frame(&format!("{name}-long"), options, whole, shifting(16_384));
        frame(&format!("{name}-digits"), options.bit_text(true), whole, digits(digits_len));
        if codec != rans && codec != tans {
            let data = [source(1100), noise(160), vec![0; 500], source(400)].concat();
            frame(&format!("{name}-flushed"), options, flushed, data);
        }
    }
    frame("order1-wide", checked.context(Context::Order1), whole, chained(33_001));
    frame("digits-stored", checked.codec(rans).bit_text(true), whole, b"01101001011".to_vec());
    frame("digits-run", checked.codec(rans).bit_text(true), whole, b"01".repeat(400));
    frame("digits-flushed", unchecked.bit_text(true), flushed, digits(2100));

    starting_model(cases, "bytes", StartingModel::for_bytes, adaptive, skewed(2200, 4));
    starting_model(cases, "bits", StartingModel::for_bits, Codec::Bits, packed_bits(2200));
    Ok(())
}

fn starting_model(
    cases: &mut Cases,
    name: &str,
    train: fn(&[u8]) -> StartingModel,
    codec: Codec,
    data: Vec<u8>,
) {
    let (model, file) = (train(&data[..1000]), format!("{name}.model"));
    cases.add(
        &file,
        model.clone(),
        |model, _| Ok(model.to_bytes()),
        move |_, frozen| same(StartingModel::from_bytes(frozen.bytes)?.codec(), codec),
    );
    for (form, checksum) in [("checked", true), ("unchecked", false)] {
        cases.add(
            &format!("{name}.{form}.ans"),
            (model.clone(), file.clone(), data[1000..].to_vec()),
            move |(model, _, data), backend| {
                let options = Options::new().checksum(checksum).backend(backend);
                flushed(Compressor::new(options).starting_model(model.clone()), data)
            },
            |(_, file, data), frozen| {
                let model = StartingModel::from_bytes(&frozen.folder[file])?;
                let mut decompressor =
                    Decompressor::new().backend(frozen.backend).starting_model(model);
                same(&decompressor.decompress(frozen.bytes)?, data)
            },
        );
    }
}
