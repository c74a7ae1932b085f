//! The second decoder beside the library, on whole frames and on damaged ones.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;

use tansy::{Codec, Compressor, Context, Decompressor, Options, StartingModel, Writer};

use crate::frame::decode;
use crate::seeded::{self, Random};

struct Setting {
    options: Options,
    model: Option<StartingModel>,
}

impl Setting {
    fn all(checksum: bool) -> Vec<Self> {
        let base = Options::new().checksum(checksum).bit_text(true);
        let stride = |stride: u8| Context::Stride(stride.try_into().unwrap());
        let mut all = vec![Self { options: base.codec(Codec::Bits), model: None }];
        for codec in [Codec::Rans, Codec::Tans, Codec::Adaptive] {
            for context in [Context::None, Context::Order1, stride(3)] {
                all.push(Self { options: base.codec(codec).context(context), model: None });
            }
        }
        all.push(Self { options: base.codec(Codec::Adaptive).context(stride(255)), model: None });
        for context in ["auto", "numbers:u16", "numbers:f32", "numbers:i64:7"] {
            all.push(Self { options: base.context(context.parse().unwrap()), model: None });
        }
        for model in [
            StartingModel::for_bytes(&seeded::skewed(999, 3)),
            StartingModel::for_bits(&seeded::packed_bits(999)),
        ] {
            all.push(Self { options: base, model: Some(model) });
        }
        all
    }

    fn compressor(&self) -> Compressor {
        self.model.iter().cloned().fold(Compressor::new(self.options), Compressor::starting_model)
    }

    /// A frame with a flush after each piece, and a reset point after every fifth.
    fn flushed(&self, data: &[u8], longest_piece: usize) -> Vec<u8> {
        let mut writer = Writer::with_compressor(Vec::new(), self.compressor());
        let (mut random, mut rest) = (Random(7), data);
        for count in 1.. {
            let len = longest_piece - random.below(2) * random.below(longest_piece);
            let Some((piece, later)) = rest.split_at_checked(len) else { break };
            writer.write_all(piece).unwrap();
            if count % 5 == 0 { writer.reset() } else { writer.flush() }.unwrap();
            rest = later;
        }
        writer.write_all(rest).unwrap();
        writer.finish().unwrap()
    }

    fn stored_model(&self) -> Option<Vec<u8>> {
        self.model.as_ref().map(StartingModel::to_bytes)
    }
}

/// Gives streams to both decoders, and keeps one example of each way in which they differ.
#[derive(Default)]
struct Referee {
    accepted: usize,
    refused: usize,
    disputes: BTreeMap<String, String>,
}

impl Referee {
    fn compare(&mut self, stream: &[u8], model: Option<&StartingModel>) {
        let mut library =
            model.into_iter().cloned().fold(Decompressor::new(), Decompressor::starting_model);
        let stored_model = model.map(StartingModel::to_bytes);
        let dispute = match (library.decompress(stream), decode(stream, stored_model.as_deref())) {
            (Ok(ours), Ok(second)) if ours == second.bytes => return self.accepted += 1,
            (Err(_), Err(_)) => return self.refused += 1,
            (Ok(_), Ok(_)) => "the bytes differ".into(),
            (Ok(_), Err(rule)) => format!("only the library accepts: {rule}"),
            (Err(error), Ok(_)) => format!("only the library refuses: {error}"),
        };
        let start = &stream[..stream.len().min(40)];
        self.disputes.entry(dispute).or_insert(format!("{} bytes from {start:02X?}", stream.len()));
    }

    fn compare_damaged(&mut self, frame: &[u8], model: Option<&StartingModel>, rounds: usize) {
        let mut random = Random(frame.len() as u64);
        for _ in 0..rounds {
            let mut damaged = frame.to_vec();
            // Most rules are about the first and the last bytes.
            let reach = frame.len().min([4, 16, 48, usize::MAX][random.below(4)]);
            let offset = random.below(reach);
            let at = if random.below(4) == 0 {
                frame.len() - 1 - offset
            } else {
                (4 + offset) % frame.len()
            };
            match random.below(10) {
                0 => damaged[at] = random.word() as u8,
                1 => damaged[at] = 0,
                2 => damaged.insert(at, damaged[at]),
                3 => drop(damaged.remove(at)),
                _ => damaged[at] ^= 1 << random.below(8),
            }
            self.compare(&damaged, model);
        }
    }

    fn finish(self) {
        assert!(self.disputes.is_empty(), "{:#?}", self.disputes);
        assert!(self.accepted > 0 && self.refused > 0, "only one outcome was tried");
    }
}

fn inputs(len: usize) -> [Vec<u8>; 7] {
    use seeded::{chained, digits, noise, packed_bits, records, shifting, skewed};
    [
        skewed(len, 3),
        chained(len),
        records(len),
        packed_bits(len),
        digits(len),
        noise(len),
        shifting(len / 5),
    ]
}

#[test]
fn reads_the_examples_on_the_page() {
    let bytes = |frame: &[u8]| decode(frame, None).unwrap().bytes;
    assert_eq!(bytes(b"\xF5an\x12\x40\x00"), b"");
    assert_eq!(bytes(b"\xF5an\x12\x40\x03abc"), b"abc");
    assert_eq!(bytes(b"\xF5an\x12\x41\xAC\x02z"), [b'z'; 300]);
    assert_eq!(bytes(b"\xF5an\x11\x40\x03abc\x12\x21\x1A\xA4"), b"abc");
    let table = crate::static_blocks::Table::read(&mut crate::input::Input::new(&[0xA2, 0x1D]));
    assert_eq!(table.unwrap().frequencies[..4], [0, 3, 1, 0]);
}

#[test]
fn reads_what_the_library_writes() {
    let (mut met, mut reset_points) = (BTreeSet::new(), 0);
    for (len, checksum) in [(0, true), (1, false), (41, false), (701, true), (9001, true)] {
        for data in inputs(len) {
            for setting in Setting::all(checksum) {
                let stream =
                    [setting.compressor().compress(&data), setting.flushed(&data, 1 + len / 7)];
                let decoded = decode(&stream.concat(), setting.stored_model().as_deref());
                let decoded =
                    decoded.unwrap_or_else(|rule| panic!("{:?}, {len}: {rule}", setting.options));
                assert!(decoded.bytes == data.repeat(2), "{:?}, {len}", setting.options);
                met.extend(
                    decoded.headers.iter().map(|block| (block.kind, block.short, block.digits)),
                );
                reset_points += decoded.reset_points;
            }
        }
    }
    assert!((0..=10).all(|kind| met.contains(&(kind, false, false))), "{met:?}");
    for kind in [4, 5, 8, 9] {
        assert!(met.contains(&(kind, true, false)) && met.contains(&(kind, true, true)), "{met:?}");
    }
    assert!(reset_points > 0);
}

#[test]
fn reads_blocks_of_several_segments() {
    let data =
        [seeded::shifting(16_384), seeded::chained(20_000), seeded::skewed(9001, 40)].concat();
    for setting in Setting::all(true) {
        let decoded =
            decode(&setting.compressor().compress(&data), setting.stored_model().as_deref());
        assert!(decoded.unwrap().bytes == data, "{:?}", setting.options);
    }
}

#[test]
fn reads_the_frozen_frames_and_finds_every_header_form() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/frozen/v1");
    let (mut headers, mut reset_points) = (Vec::new(), 0);
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension().is_some_and(|suffix| suffix == "ans") {
            // The frames that need `bits.model` are called `bits.*.ans`.
            let model = std::fs::read(path.with_extension("").with_extension("model")).ok();
            let decoded = decode(&std::fs::read(&path).unwrap(), model.as_deref());
            let decoded = decoded.unwrap_or_else(|rule| panic!("{path:?}: {rule}"));
            headers.extend(decoded.headers);
            reset_points += decoded.reset_points;
        }
    }
    let forms: BTreeSet<_> = headers.iter().map(|block| (block.short, block.len)).collect();
    assert!((1..=2).all(|len| forms.contains(&(true, len))), "{forms:?}");
    assert!((2..=8).all(|len| forms.contains(&(false, len))), "{forms:?}");
    assert!(
        [true, false]
            .iter()
            .all(|&short| headers.iter().any(|block| block.digits && block.short == short))
    );
    assert!(reset_points > 0);
}

#[test]
fn agrees_on_damaged_frames() {
    let mut referee = Referee::default();
    for setting in Setting::all(false) {
        let model = setting.model.as_ref();
        for data in &inputs(300)[..5] {
            referee.compare_damaged(&setting.compressor().compress(data), model, 120);
            referee.compare_damaged(&setting.flushed(&data[..100], 16), model, 25);
        }
        referee.compare_damaged(&setting.compressor().compress(&seeded::chained(4200)), model, 40);
    }
    for codec in [Codec::Rans, Codec::Tans] {
        let mut compressor = Compressor::new(Options::new().codec(codec).checksum(false));
        referee.compare_damaged(&compressor.compress(&seeded::shifting(16_384)), None, 200);
    }
    referee.finish();
}

/// Forms that no encoder writes and that damage seldom makes.
#[test]
fn agrees_on_unusual_frames() {
    let mut referee = Referee::default();
    let mut compare = |parts: &[&[u8]]| referee.compare(&parts.concat(), None);
    let (start, reset, end) = (b"\xF5an\x12", b"\x1Fan\x12", b"\x40\x00");
    let live = b"\x04\x02\x02ab";
    for byte in 0..=255 {
        compare(&[b"\xF5an", &[byte], end]);
        for rest in
            [&b"\x00"[..], b"\x01a", b"\x01\x00", b"\x01\x01a", b"\x01\x01\x02a", b"\x81\x00a"]
        {
            compare(&[start, &[byte], rest]);
            compare(&[start, &[byte], rest, end]);
        }
        for between in [&b""[..], reset, b"\x00\x01x"] {
            compare(&[start, live, between, &[byte], b"cd", end]);
        }
        // One-byte tables of each precision, alone and as a plane beside empty ones.
        for kind in [0x42, 0x43] {
            compare(&[start, &[kind, 99, 3, 1, byte, 1]]);
            compare(&[start, &[kind, 99, 4, 1, byte, 1, 0]]);
        }
        compare(&[start, b"\x47\x63\x09\x01\x06\x00", &[byte], b"\x01\x70\x01\0\0\0"]);
        compare(&[start, b"\x47\x63\x06\x01\x03\x00", &[byte], b"\x01\x70\x01"]);
    }
    for resets in 0..3 {
        compare(&[start, &reset.repeat(resets), end]);
        compare(&[start, live, &reset.repeat(resets), live, end]);
        compare(&[start, end, &reset.repeat(resets)]);
    }
    for len in [b"\x80\x80\x80\x02", b"\x81\x80\x80\x02"] {
        compare(&[start, b"\x41", len, b"z"]);
    }
    referee.finish();
}

/// A node for each tag over 100 values of `w` bytes. Some are invalid at some widths.
fn trees(w: usize) -> Vec<Vec<u8>> {
    let stored = [&[0][..], &seeded::noise(100 * w)].concat();
    let string_len = |len: u8| if 100 * w < 256 { vec![len] } else { vec![len, 0] };
    let unit = 0.1f64.to_le_bytes();
    vec![
        vec![1, 77],
        vec![2, 3, 1, 0x70, 1],
        vec![3, 3, 1, 0x70, 1],
        vec![5, 3, 1, 2, 1, 4, 1, 6],
        [&[6, 9, 5][..], &string_len(13), &seeded::noise(12), &[3, 1, 8]].concat(),
        vec![7, 3, 1, 9, 1, 5],
        vec![8, 7, 1, 1, 90, 1, 1],
        vec![9, 3, 7, 7, 1, 1, 90, 1, 1],
        vec![10, 5, 14, 7, 1, 1, 90, 1, 1, 1, 2],
        [&[11][..], &unit, &[7, 1, 1, 90, 1, 1, 1, 2]].concat(),
        [&[12][..], &unit, &[7, 1, 1, 90, 1, 1, 1, 2]].concat(),
        vec![13, 100, 7, 1, 1, 9, 1, 5, 7, 1, 1, 0, 1, 2],
        vec![14, 9, 3, 1, 8, 1, 14],
        vec![15, 10, 7, 1, 1, 0, 1, 2, 1, 18],
        vec![16, 20, 0, 2, 4, 6, 4, 7, 1, 1, 0, 1, 2, 1, 40],
        [&[14, 2, 0][..], &stored[..1 + 2 * w], &[1, 6]].concat(),
        [&[8; 15][..], &[1, 3]].concat(),
        [&[8; 16][..], &[1, 3]].concat(),
    ]
}

#[test]
fn agrees_on_trees_built_by_hand() {
    let mut referee = Referee::default();
    let mut accepted_roots = BTreeSet::new();
    for log in 0..4u8 {
        let w = 1usize << log;
        for tree in trees(w) {
            let len = 100 * w;
            let payload_len = 1 + tree.len() as u8;
            let mut frame = b"\xF5an\x12\x4A".to_vec();
            frame.extend(if len < 128 {
                vec![len as u8]
            } else {
                vec![len as u8 | 0x80, (len >> 7) as u8]
            });
            frame.extend(if len <= 256 { vec![payload_len] } else { vec![payload_len, 0] });
            frame.push(log);
            frame.extend(&tree);
            if decode(&frame, None).is_ok() {
                accepted_roots.insert(tree[0]);
            }
            referee.compare(&frame, None);
            referee.compare_damaged(&frame, None, 400);
        }
    }
    referee.finish();
    assert!((5..=16).all(|tag| accepted_roots.contains(&tag)), "{accepted_roots:?}");
}
