//! The entry points, each with a round trip.

use std::{
    io::{Cursor, Read, Write},
    num::{NonZeroU8, NonZeroUsize},
};

use tansy::{
    Backend, Codec, Compressor, Context, Decompressor, Options, Reader, Receiver, SeekReader,
    Writer,
    adaptive::{self, binary},
    model::{Categorical, Frequencies, Histogram, Segment},
    range, rans, tans,
};

use crate::painted::stack_use;

const STRIDE: NonZeroU8 = NonZeroU8::new(4).unwrap();

/// Each row's name, and the most bytes that encoding and decoding have taken.
#[derive(Default)]
struct Rows(Vec<(String, [usize; 2])>);

impl Rows {
    /// `encode` fills a buffer and returns the length used. `decode` gets back `data` from it.
    fn measure(
        &mut self,
        name: &str,
        data: &[u8],
        mut encode: impl FnMut(&mut [u8]) -> usize + Send,
        mut decode: impl FnMut(&[u8], &mut [u8]) + Send,
    ) {
        let (mut packed, mut len) = (vec![0; 3 * data.len() + 4096], 0);
        let mut out = vec![0; data.len()];
        let encoding = stack_use(&mut || len = encode(&mut packed));
        let decoding = stack_use(&mut || decode(&packed[..len], &mut out));
        assert!(out == data, "{name}");
        match self.0.iter_mut().find(|row| row.0 == name) {
            Some((_, most)) => *most = [most[0].max(encoding), most[1].max(decoding)],
            None => self.0.push((name.to_owned(), [encoding, decoding])),
        }
    }
}

pub fn print() {
    let mut rows = Rows::default();
    for len in [300, 5000, 200_000] {
        for data in messages(len) {
            symbol_coders(&mut rows, &data);
            for backend in Backend::available() {
                block_coders(&mut rows, &data, backend);
                adaptive_coders(&mut rows, &data, backend);
                frames(&mut rows, &data, backend);
            }
        }
    }
    println!("| Entry point | Encoding | Decoding |\n|---|---|---|");
    for (name, most) in rows.0 {
        println!("| {name} | {} | {} |", most[0].div_ceil(1024), most[1].div_ceil(1024));
    }
}

/// Bytes that are independent, that follow from the one before, and that form records.
fn messages(len: usize) -> [Vec<u8>; 3] {
    let noise = |at: usize| {
        let hash = (at as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (hash ^ hash >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15).leading_zeros() as usize
    };
    let message = |byte: &dyn Fn(usize) -> usize| (0..len).map(|at| byte(at) as u8).collect();
    [message(&noise), message(&|at| at * 7 + noise(at)), message(&|at| at % 4 * 50 + noise(at))]
}

fn block_coders(rows: &mut Rows, data: &[u8], backend: Backend) {
    let tables = [Frequencies::normalize(&Histogram::of(data), 12).unwrap()];
    let segments = [Segment::new(data.len(), 0)];
    macro_rules! block_coder {
        ($coder:ident) => {
            let name = |entry| format!("`{}::block::{entry}`", stringify!($coder));
            let build = || $coder::block::Table::with_backend(&tables[0], backend).unwrap();
            let table = build();
            rows.measure(
                &name("Table::new` and one call on the `Table"),
                data,
                |out| build().encode(data, out).unwrap(),
                |packed, out| build().decode(packed, out).unwrap(),
            );
            rows.measure(
                &name("Table"),
                data,
                |out| table.encode(data, out).unwrap(),
                |packed, out| table.decode(packed, out).unwrap(),
            );
            rows.measure(
                &name("encode_segments`, `decode_segments"),
                data,
                |out| {
                    $coder::block::encode_segments(backend, &tables, &segments, data, out).unwrap()
                },
                |packed, out| {
                    $coder::block::decode_segments(backend, &tables, &segments, packed, out)
                        .unwrap()
                },
            );
        };
    }
    block_coder!(rans);
    block_coder!(tans);
    rows.measure(
        "`rans::block::ContextEncoder`, `ContextDecoder`",
        data,
        |out| {
            let mut encoder = rans::block::ContextEncoder::new().backend(backend);
            (0..256).for_each(|_| encoder.add_context(tables[0].as_slice()).unwrap());
            encoder.encode_lagged(NonZeroUsize::new(256).unwrap(), data, out).unwrap()
        },
        |packed, out| {
            let mut decoder = rans::block::ContextDecoder::new().backend(backend);
            (0..256).for_each(|_| decoder.add_context(tables[0].as_slice()).unwrap());
            decoder.decode_lagged(NonZeroUsize::new(256).unwrap(), packed, out).unwrap();
        },
    );
}

fn symbol_coders(rows: &mut Rows, data: &[u8]) {
    for log in [9, 12] {
        rows.measure(
            &format!("`tans::fse::compress`, `decompress`, accuracy log up to {log}"),
            data,
            |out| tans::fse::compress(data, log, out).unwrap(),
            |packed, out| tans::fse::decompress(packed, out).unwrap(),
        );
    }
    let histogram = Histogram::of(data);
    let frequencies = Frequencies::normalize(&histogram, 12).unwrap();
    let spec =
        tansy::tables::Spec::new(frequencies.as_slice(), tansy::tables::Spread::Fast).unwrap();
    rows.measure(
        "`tans::step`, with building its tables on the heap",
        data,
        |out| {
            let (table, mut encoder) =
                (spec.encode_table().unwrap(), tans::step::Encoder::new(out));
            let mut state = encoder.start_state(&table);
            data.iter().rev().for_each(|&byte| encoder.encode(&mut state, &table, byte).unwrap());
            encoder.write_state(state);
            encoder.finish().unwrap()
        },
        |packed, out| {
            let table = spec.decode_table().unwrap();
            let mut decoder = tans::step::Decoder::new(packed).unwrap();
            let mut state = decoder.read_state(&table).unwrap();
            out.fill_with(|| decoder.decode(&mut state, &table).unwrap());
        },
    );
    let model: Categorical = Categorical::from_counts(histogram.counts(), 12).unwrap();
    rows.measure(
        "`rans::stack`: `encode_all`, `decode_all`",
        data,
        |out| {
            let mut stack = rans::stack::Stack::new(out);
            stack.encode_all(data, &model).unwrap();
            stack.finish().unwrap()
        },
        |packed, out| rans::stack::Stack::open(packed).unwrap().decode_all(out, &model).unwrap(),
    );
    rows.measure(
        "`rans::stack`: `push`, `pop`",
        data,
        |out| {
            let mut stack = rans::stack::Stack::new(out);
            data.iter().rev().for_each(|&byte| stack.push(byte, &model).unwrap());
            stack.finish().unwrap()
        },
        |packed, out| {
            let mut stack = rans::stack::Stack::open(packed).unwrap();
            out.fill_with(|| stack.pop(&model).unwrap());
        },
    );
    rows.measure(
        "`range`: `encode_all`, `decode_all`",
        data,
        |mut out| {
            let mut encoder = range::Encoder::new(Vec::new());
            encoder.encode_all(data, &model).unwrap();
            encoder.finish().unwrap();
            out.write(encoder.output()).unwrap()
        },
        |packed, out| range::Decoder::new(packed).decode_all(out, &model).unwrap(),
    );
    let bits: Vec<u8> = data.iter().map(|byte| byte % 2).collect();
    let mut segment = vec![0; binary::DEFAULT_SEGMENT_LEN];
    rows.measure(
        "`adaptive::binary`",
        &bits,
        |out| {
            let (settings, mut contexts) =
                (binary::Settings::new(), [binary::estimators::Decay::new()]);
            let mut encoder: binary::Encoder =
                binary::Encoder::new(settings, &mut contexts, &mut segment, out).unwrap();
            bits.iter().for_each(|&bit| encoder.encode(0, bit == 1).unwrap());
            encoder.finish().unwrap();
            encoder.take_output().len()
        },
        |mut packed, out| {
            let mut contexts = [binary::estimators::Decay::new()];
            let mut decoder: binary::Decoder =
                binary::Decoder::new(binary::Settings::new(), &mut contexts).unwrap();
            out.fill_with(|| decoder.decode(0, &mut packed).unwrap().into());
        },
    );
}

fn adaptive_coders(rows: &mut Rows, data: &[u8], backend: Backend) {
    macro_rules! adaptive_coder {
        ($coder:ident $(, $stride:expr)?) => {
            rows.measure(
                concat!("`adaptive::", stringify!($coder), "`"),
                data,
                |out| {
                    let mut encoder = adaptive::$coder::Encoder::new($($stride)?).backend(backend);
                    encoder.encode(data, out).unwrap()
                },
                |packed, out| {
                    let mut decoder = adaptive::$coder::Decoder::new($($stride)?).backend(backend);
                    decoder.decode(packed, out).unwrap();
                },
            );
        };
    }
    adaptive_coder!(bits);
    adaptive_coder!(bytes);
    adaptive_coder!(order1);
    adaptive_coder!(planes, STRIDE);
}

fn frames(rows: &mut Rows, data: &[u8], backend: Backend) {
    let decompressor = || Decompressor::new().backend(backend);
    rows.measure(
        "`compress`, `decompress`",
        data,
        |mut out| out.write(&tansy::compress(data)).unwrap(),
        |packed, out| out.copy_from_slice(&tansy::decompress(packed).unwrap()),
    );
    for codec in [Codec::Auto, Codec::Rans, Codec::Tans, Codec::Adaptive, Codec::Bits] {
        for context in [Context::None, Context::Order1, Context::Stride(STRIDE)] {
            let options = Options::new().codec(codec).context(context).backend(backend);
            let write = |mut out: &mut [u8]| {
                let mut writer = Writer::new(Vec::new(), options);
                writer.write_all(data).unwrap();
                out.write(&writer.finish().unwrap()).unwrap()
            };
            rows.measure(
                &format!("`Compressor`, `Decompressor`: {codec}, {context}"),
                data,
                |out| Compressor::new(options).compress_into(data, out).unwrap(),
                |packed, out| drop(decompressor().decompress_into(packed, out)),
            );
            rows.measure(
                &format!("`Writer`, `Reader`: {codec}, {context}"),
                data,
                write,
                |packed, out| {
                    Reader::with_decompressor(packed, decompressor()).read_exact(out).unwrap();
                },
            );
            rows.measure("`Writer`, `SeekReader`: any", data, write, |packed, out| {
                SeekReader::new(Cursor::new(packed)).unwrap().read_exact(out).unwrap();
            });
            rows.measure("`Writer`, `Receiver`: any", data, write, |packed, mut out| {
                let mut receiver = Receiver::with_decompressor(decompressor());
                receiver.push(packed);
                while let Some(block) = receiver.next_block().unwrap() {
                    out.write_all(block).unwrap();
                }
            });
        }
    }
}
