//! The second decoder beside the library, on whole frames and on damaged ones.

use std::collections::BTreeSet;
use std::io::Write;

use tansy::{Codec, Compressor, Context, Options, StartingModel, Writer};

use crate::frame::decode;
use crate::referee::Referee;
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
    assert!((0..=11).all(|kind| met.contains(&(kind, false, false))), "{met:?}");
    for kind in [4, 5, 8, 9, 11] {
        assert!(met.contains(&(kind, true, false)) && met.contains(&(kind, true, true)), "{met:?}");
    }
    assert!(reset_points > 0);
}

#[test]
fn reads_a_source_that_jumps() {
    // Half of the skewed bytes are 0, so they drift in and out of the sparse model.
    let data = [seeded::jumping(70_000), seeded::skewed(9000, 2), seeded::shifting(999)].concat();
    let setting = Setting { options: Options::new().codec(Codec::Adaptive), model: None };
    for frame in [setting.compressor().compress(&data), setting.flushed(&data, 700)] {
        assert!(decode(&frame, None).unwrap().bytes == data);
    }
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
fn reads_the_frozen_trees_and_finds_every_tag() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/frozen/v1-transforms");
    let mut tags = BTreeSet::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension().is_some_and(|suffix| suffix == "ans") {
            let frame = std::fs::read(&path).unwrap();
            let decoded = decode(&frame, None).unwrap_or_else(|rule| panic!("{path:?}: {rule}"));
            assert!(decoded.bytes == tansy::decompress(&frame).unwrap(), "{path:?}");
            assert!(!decoded.tags.is_empty(), "{path:?} has no tree");
            tags.extend(decoded.tags);
        }
    }
    assert_eq!(tags, (0..=16).collect());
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
