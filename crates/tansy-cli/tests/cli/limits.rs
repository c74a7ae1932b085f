//! Small frames that ask for as much as the format allows, under a cap on memory and time.

use std::{fs, path::Path, process::Output};

use tansy::bits::BitWriter;
use tansy::model::{Frequencies, Segment};
use tansy::rans::block::ContextEncoder;
use tansy::{Backend, BlockKind, adaptive, rans, tans};

use crate::support::{Folder, Outcome, PATIENCE, TANSY};

const MAX_BLOCK: usize = 4 << 20;
const RESET_POINT: &[u8] = b"\x1Fan\x12";
/// The address space that the whole process gets.
const CAP_KIB: usize = 48 << 10;

fn capped(folder: &Folder, arguments: &str) -> Output {
    let script =
        format!("ulimit -v {CAP_KIB}; exec timeout {} \"$0\" {arguments}", PATIENCE.as_secs());
    folder.program("sh").args(["-c", &script, TANSY]).output().unwrap()
}

/// A frame without checksums.
fn frame(blocks: &[u8]) -> Vec<u8> {
    [b"\xF5an\x12", blocks, b"\x40\x00"].concat()
}

fn block(kind: BlockKind, len: usize, stride: Option<u8>, payload: &[u8]) -> Vec<u8> {
    let mut bytes = vec![kind as u8];
    let groups = len.ilog2() / 7;
    bytes
        .extend((0..=groups).map(|at| (len >> (7 * at)) as u8 & 0x7F | u8::from(at < groups) << 7));
    if kind != BlockKind::Run {
        // Live kinds allow one byte more, which widens the field at none of the lengths used here.
        let width = (len - 1).max(1).ilog2() as usize / 8 + 1;
        bytes.extend(&payload.len().to_le_bytes()[..width]);
    }
    bytes.extend(stride.iter().chain(payload));
    bytes
}

fn written<E: std::fmt::Debug>(write: impl FnOnce(&mut [u8]) -> Result<usize, E>) -> Vec<u8> {
    let mut out = vec![0; 1 << 20];
    let len = write(&mut out).unwrap();
    out[..len].to_vec()
}

/// Exponential Golomb codes, each given as its value and its order.
fn golombs(codes: impl IntoIterator<Item = (u32, u32)>) -> Vec<u8> {
    written(|out| {
        let mut writer = BitWriter::new(out);
        codes.into_iter().for_each(|(value, order)| writer.write_golomb(value, order));
        writer.finish()
    })
}

/// The most work to build for the fewest bytes. It codes zeros almost for nothing.
fn costly_table() -> (Frequencies, Vec<u8>) {
    let table = Frequencies::new(&[4095, 1]).unwrap();
    let header = written(|out| table.write_header(out));
    (table, header)
}

/// A static payload of `len` zeros in `count` segments, each with a table of its own.
fn segments(kind: BlockKind, count: usize, len: usize) -> Vec<u8> {
    let (table, header) = costly_table();
    let cuts = [(0, 6), (0, 0)].repeat(count - 1);
    let list = golombs([(count as u32 - 1, 0)].into_iter().chain(cuts));
    let end = |at| if at + 1 < count { 256 * (at + 1) } else { len };
    let segments: Vec<_> = (0..count).map(|at| Segment::new(end(at), at)).collect();
    let (backend, tables, zeros) = (Backend::detect(), vec![table; count], vec![0; len]);
    let stream = if kind == BlockKind::Rans {
        written(|out| rans::block::encode_segments(backend, &tables, &segments, &zeros, out))
    } else {
        written(|out| tans::block::encode_segments(backend, &tables, &segments, &zeros, out))
    };
    [list, header.repeat(count), stream].concat()
}

/// An order-1 block of `len` zeros on one lane, where every context owns a table.
fn order1(len: usize) -> Vec<u8> {
    let (table, header) = costly_table();
    let list = written(|out| {
        let mut writer = BitWriter::new(out);
        writer.write(0, 3);
        writer.write_golomb(0, 0);
        writer.write_golomb(255, 0);
        writer.finish()
    });
    let mut encoder = ContextEncoder::<u8>::new();
    (0..256).for_each(|_| encoder.add_context(table.as_slice()).unwrap());
    let stream = written(|out| encoder.encode_lagged(1.try_into().unwrap(), &vec![0; len], out));
    block(BlockKind::Order1, len, None, &[list, header.repeat(256), stream].concat())
}

fn static_planes(len: usize) -> Vec<u8> {
    let plane = segments(BlockKind::Tans, 1, len);
    let prefix = ((BlockKind::Tans as u32) << 22 | plane.len() as u32).to_le_bytes();
    block(BlockKind::Planes, 255 * len, Some(255), &[&prefix[..3], &plane].concat().repeat(255))
}

fn live_planes(stride: u8, len: usize) -> Vec<u8> {
    let mut encoder = adaptive::planes::Encoder::new(stride.try_into().unwrap());
    let packet = written(|out| encoder.encode(&vec![0; len], out));
    let payload = if packet.len() < len { packet } else { vec![0; len] };
    block(BlockKind::AdaptivePlanes, len, Some(stride), &payload)
}

/// A tree of `len` bytes that holds as much as it may: planes, whose one plane is `leaf` under as
/// many orderings as fit.
fn transformed(len: usize, leaf: &[u8]) -> Vec<u8> {
    block(BlockKind::Transformed, len, None, &[&[0, 5, 1][..], &[8; 14], leaf].concat())
}

/// An order-1 leaf is that block's payload, after its tag and the same three bytes of length.
fn order1_leaf(len: usize) -> Vec<u8> {
    let header_len = 2 + len.ilog2() as usize / 7;
    [&[4], &order1(len)[header_len..]].concat()
}

/// Blocks that decode to zeros: a name, the blocks, and how many zeros.
fn costly_blocks() -> Vec<(&'static str, Vec<u8>, usize)> {
    use BlockKind::{Adaptive, AdaptiveOrder1, AdaptiveSwitch, Bits, Rans, Run, Tans};
    let plain = |kind, count, len| block(kind, len, None, &segments(kind, count, len));
    let then_reset = |block: Vec<u8>| [&block, RESET_POINT].concat();
    let one_byte = |kind| block(kind, 1, None, &[0]);
    let zeros = vec![0; MAX_BLOCK];
    let live_order1 = written(|out| adaptive::order1::Encoder::new().encode(&zeros, out));
    let live_kinds = [Adaptive, Bits, AdaptiveOrder1].map(one_byte).concat();
    let (half, small) = (MAX_BLOCK / 2, MAX_BLOCK / 8);
    vec![
        ("run", block(Run, MAX_BLOCK, None, &[0]), MAX_BLOCK),
        ("rans-segments", plain(Rans, 1024, 256 << 10), 256 << 10),
        ("tans-segments", plain(Tans, 1024, 256 << 10), 256 << 10),
        ("tans-small-blocks", plain(Tans, 1, 12).repeat(1000), 12_000),
        ("order1-tables", order1(2000).repeat(10), 20_000),
        ("order1-one-lane", order1(MAX_BLOCK), MAX_BLOCK),
        ("transformed-deep", transformed(MAX_BLOCK, &[1, 0]).repeat(9), 9 * MAX_BLOCK),
        ("transformed-order1", transformed(half, &order1_leaf(half)).repeat(9), 9 * half),
        ("transformed-small", transformed(small, &order1_leaf(small)).repeat(17), 17 * small),
        ("planes-tables", static_planes(16).repeat(4), 4 * 255 * 16),
        (
            "live-order1",
            then_reset(block(AdaptiveOrder1, MAX_BLOCK, None, &live_order1)),
            MAX_BLOCK,
        ),
        ("live-planes", then_reset(live_planes(255, MAX_BLOCK)), MAX_BLOCK),
        ("live-planes-resets", then_reset(live_planes(255, 300)).repeat(30), 9000),
        ("live-strides", [live_planes(255, 300), live_planes(254, 300)].concat().repeat(15), 9000),
        ("live-resets", then_reset(one_byte(Adaptive)).repeat(1000), 1000),
        ("live-switch-resets", then_reset(one_byte(AdaptiveSwitch)).repeat(1000), 1000),
        ("live-kinds", live_kinds.repeat(1000), 3000),
    ]
}

#[test]
fn the_costliest_frames_decode_in_bounded_memory() {
    // The frames are left here to be timed.
    let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join("costly");
    fs::create_dir_all(&kept).unwrap();
    let (mut all, mut total) = (Vec::new(), 0);
    for (name, blocks, len) in costly_blocks() {
        let (name, frame) = (format!("{name}.ans"), frame(&blocks));
        fs::write(kept.join(&name), &frame).unwrap();
        let folder = Folder::with(&[(&name, &frame)]);
        assert!(capped(&folder, &format!("decompress -c {name}")).succeeds() == vec![0; len]);
        all.extend(frame);
        total += len;
    }
    // One decoder then holds the working memory of every kind at once.
    let folder = Folder::with(&[("all.ans", &all)]);
    assert!(capped(&folder, "decompress -c all.ans").succeeds() == vec![0; total]);
}

#[test]
fn a_block_over_4_mib_is_refused() {
    let over = frame(&block(BlockKind::Run, MAX_BLOCK + 1, None, b"a"));
    let stored_256_mib = frame(b"\x00\xFF\xFF\xFF\x7F");
    let run_of_32_gib = frame(b"\x01\xFF\xFF\xFF\xFF\x7Fa");
    for claim in [over, stored_256_mib, run_of_32_gib] {
        let folder = Folder::with(&[("a.ans", &claim)]);
        for command in ["decompress", "test", "info"] {
            capped(&folder, &format!("{command} a.ans")).exits(1, "length");
        }
        assert_eq!(folder.names(), ["a.ans"]);
    }
}

#[test]
fn a_block_with_too_many_segments_is_refused() {
    let len = 1025 * 256;
    let claims = [segments(BlockKind::Tans, 1025, len), golombs([(u32::MAX / 2, 0)])];
    for payload in claims {
        let folder =
            Folder::with(&[("a.ans", &frame(&block(BlockKind::Tans, len, None, &payload)))]);
        capped(&folder, "test a.ans").exits(1, "the list of segments is damaged");
    }
}

#[test]
fn a_terabyte_of_runs_stops_at_max_output_and_is_listed_without_decoding() {
    let runs = block(BlockKind::Run, MAX_BLOCK, None, b"a").repeat(1 << 18);
    let folder = Folder::with(&[("a.ans", &frame(&runs))]);
    for command in ["decompress", "test"] {
        let run = capped(&folder, &format!("{command} a.ans --max-output 10M"));
        run.exits(1, "would exceed the limit of 10485760 bytes");
    }
    assert_eq!(folder.names(), ["a.ans"]);
    let listed = String::from_utf8(capped(&folder, "info --json a.ans").succeeds()).unwrap();
    assert!(listed.contains(&(1u64 << 40).to_string()), "{listed}");
}

#[test]
fn a_stream_may_pass_the_1_gib_that_decompress_refuses() {
    let runs = frame(&block(BlockKind::Run, MAX_BLOCK, None, b"a").repeat(257));
    assert!(matches!(
        tansy::decompress(&runs),
        Err(tansy::Error::OutputLimit { limit: 0x4000_0000, .. })
    ));
    let folder = Folder::with(&[("a.ans", &runs)]);
    let counted = capped(&folder, "decompress -c a.ans | wc -c").succeeds();
    assert_eq!(String::from_utf8(counted).unwrap().trim(), (257 * MAX_BLOCK).to_string());
}
