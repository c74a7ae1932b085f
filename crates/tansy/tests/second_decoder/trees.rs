//! Transformed blocks built by hand from docs/format/transforms.md, before both decoders.

use std::collections::BTreeSet;

use crate::frame::decode;
use crate::referee::Referee;
use crate::seeded;

const MIB: usize = 1 << 20;
/// A tree of zeros, at any width and count.
const ZEROS: &[u8] = &[1, 0];
/// An order-1 payload of one stripe, whose tables give 1 after 0, and 0 after any other byte.
const ORDER1: &[u8] = &[0x18, 0xF0, 0x0F, 0xA0, 0x02, 0xB0, 0, 0, 0];

fn number(value: usize) -> Vec<u8> {
    match value {
        0..128 => vec![value as u8],
        _ => [vec![value as u8 | 0x80], number(value >> 7)].concat(),
    }
}

/// `len`, in as few bytes as hold `most`.
fn length(len: usize, most: usize) -> Vec<u8> {
    len.to_le_bytes()[..=most.ilog2() as usize / 8].to_vec()
}

/// A frame of one transformed block of `len` bytes, with no checksum.
fn frame(len: usize, payload: &[&[u8]]) -> Vec<u8> {
    let payload = payload.concat();
    assert!(payload.len() < len, "the frame itself would be refused");
    [b"\xF5an\x12\x4A".to_vec(), number(len), length(payload.len(), len - 1), payload].concat()
}

/// The content, on which both decoders agree, or the rule for which both refuse it.
#[track_caller]
fn content(len: usize, payload: &[&[u8]]) -> Result<Vec<u8>, &'static str> {
    let frame = frame(len, payload);
    let second = decode(&frame, None).map(|decoded| decoded.bytes);
    let library = tansy::decompress(&frame);
    assert!(
        library.as_ref().ok() == second.as_ref().ok(),
        "{:?}, {:?}",
        library.err(),
        second.err()
    );
    second
}

/// Checks that `block` is sound with `within`, and breaks `rule` with `past`.
#[track_caller]
fn check_limit(
    [within, past]: [usize; 2],
    rule: &str,
    block: impl Fn(usize) -> Result<Vec<u8>, &'static str>,
) {
    assert_eq!([block(within).err(), block(past).err()], [None, Some(rule)]);
}

/// A node for each tag over 100 values of `w` bytes. Some are invalid at some widths.
fn trees(w: usize) -> Vec<Vec<u8>> {
    let stored = [&[0][..], &seeded::noise(100 * w)].concat();
    let string_len = |len: u8| if 100 * w < 256 { vec![len] } else { vec![len, 0] };
    let unit = 0.1f64.to_le_bytes();
    vec![
        vec![1, 77],
        vec![2, 3, 1, 0xA0, 2],
        vec![3, 3, 1, 0xA0, 2],
        [&[4, ORDER1.len() as u8][..], ORDER1].concat(),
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
fn agrees_on_every_node() {
    let mut referee = Referee::default();
    let mut accepted_roots = BTreeSet::new();
    for log in 0..4u8 {
        let w = 1usize << log;
        for tree in trees(w) {
            let frame = frame(100 * w, &[&[log], &tree]);
            if decode(&frame, None).is_ok() {
                accepted_roots.insert(tree[0]);
            }
            referee.compare(&frame, None);
            referee.compare_damaged(&frame, None, 400);
        }
    }
    referee.finish();
    assert!((1..=16).all(|tag| accepted_roots.contains(&tag)), "{accepted_roots:?}");
}

#[test]
fn reads_the_example_on_the_page() {
    let page = include_str!("../../../../docs/format/transforms.md");
    let example = page.rsplit("```text").next().unwrap().trim_end().trim_end_matches('`');
    let payload: Vec<_> =
        example.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect();
    let values = (0..100u16).flat_map(|i| (1000 + 3 * i).to_le_bytes());
    assert_eq!(content(200, &[&payload]), Ok(values.collect()));
}

#[test]
fn an_order1_leaf_follows_its_contexts_and_holds_only_bytes() {
    let block = |log: u8| content(100, &[&[log, 4, ORDER1.len() as u8], ORDER1]);
    assert_eq!([block(0), block(1)], [Ok([1, 0].repeat(50)), Err("coded values are not bytes")]);
}

#[test]
fn lead_and_tail_bytes_stand_around_the_values() {
    for (log, w) in [(0, 1), (1, 2), (2, 4), (3, 8)] {
        let block = |lead: usize, tail: usize| {
            let (first, last) = (&b"abcdefgh"[..lead], &b"stuvwxyz"[..tail]);
            let payload = [&[4 * lead as u8 + log], first, last, &[1, 1]];
            let expected = [first, &vec![0xFF; 20 * w], last].concat();
            content(expected.len(), &payload).inspect(|bytes| assert_eq!(*bytes, expected))
        };
        for tail in 0..w {
            (0..w).for_each(|lead| assert_eq!(block(lead, tail).err(), None));
            assert_eq!(block(w, tail), Err("the lead is too long"));
        }
    }
    assert_eq!(content(6, &[&[4 * 7 + 3], b"abcd"]), Err("the lead is too long"));
}

#[test]
fn indices_take_two_bytes_from_257_entries_on() {
    // Entries that count up from 5, and 70,000 equal indices.
    let block = |k: usize, index: usize| {
        let entries = [7, 1, 1, 10, 1, 2];
        let bytes = content(280_000, &[&[2, 13], &number(k), &entries, &[1], &number(2 * index)])?;
        Ok(u32::from_le_bytes(bytes[..4].try_into().unwrap()) - 5)
    };
    assert_eq!([block(256, 255), block(256, 256), block(257, 256)], [Ok(255), Ok(0), Ok(256)]);
    assert_eq!([block(255, 255), block(257, 257)], [Err("an index is too large"); 2]);
    assert_eq!(block(65_536, 65_535), Ok(65_535));
    assert_eq!(block(65_537, 0), Err("a number is too large"));
}

#[test]
fn fields_have_their_ranges() {
    let too_large = "a number is too large";
    // 100 values of two bytes.
    let block = |tree: &[&[u8]]| content(200, &[&[1], &tree.concat()]);
    let pair = |head: &[u8], field: usize| block(&[head, &number(field), ZEROS, ZEROS]);
    check_limit([99, 100], too_large, |lag| pair(&[7], lag));
    check_limit([1, 0], "the lag is 0", |lag| pair(&[7], lag));
    check_limit([15, 16], too_large, |r| block(&[&[9, r as u8, 0], ZEROS]));
    check_limit([1 << 16, 1 << 17], "the step is 0", |step| pair(&[10, 0], step));
    for tag in [13, 15] {
        check_limit([100, 101], too_large, |k| pair(&[tag], k));
    }
    check_limit([100, 101], too_large, |k| block(&[&[14, k as u8, 0], ZEROS, ZEROS]));
    check_limit([100, 101], too_large, |j| pair(&[16, 100, 0, 0, 0, 0], j));
    check_limit([99, 100], "the runs are too long", |gap| {
        block(&[&[14, 1, 0], ZEROS, &[1], &number(2 * gap)])
    });
    check_limit([99, 98], "the runs do not add up", |more| {
        block(&[&[15, 1], ZEROS, &[1], &number(2 * more)])
    });
    check_limit([1, 0], "there are no planes", |s| block(&[&[5, s as u8], &ZEROS.repeat(s)]));
    check_limit([15, 16], "the byte of bins is over 15", |byte| {
        block(&[&[6, byte as u8, 0, 0], ZEROS])
    });
    check_limit([10, 11], "a number has over 10 bytes", |len| {
        block(&[&[1], &vec![0xFF; len - 1], &[0x7F]])
    });
    check_limit([0, 1], "bytes are left over", |extra| block(&[ZEROS, &vec![0; extra]]));
}

#[test]
fn a_unit_is_positive_and_normal_and_makes_floats() {
    let least = f64::MIN_POSITIVE;
    for tag in [11, 12] {
        let is_sound = |log, unit: f64| {
            content(200, &[&[log, tag], &unit.to_le_bytes(), &[1, 5], ZEROS]).is_ok()
        };
        assert_eq!([0, 1, 2, 3].map(|log| is_sound(log, 0.5)), [false, false, true, true]);
        for log in [2, 3] {
            assert!(is_sound(log, least) && is_sound(log, f64::MAX));
            for unit in [least.next_down(), 0.0, -1.0, f64::INFINITY, f64::NAN] {
                assert!(!is_sound(log, unit), "{unit}");
            }
        }
    }
}

#[test]
fn raw_bits_fit_their_width_and_their_padding_is_ignored() {
    // The head of differences is one value: bins with `m` of 0, where token `t` has `t - 1` bits.
    let first = |log: u8, token: usize, raw: &[u8]| {
        let bins = [&[6, 0, 0, raw.len() as u8], raw, &[1], &number(2 * token)].concat();
        content(200, &[&[log, 7, 1], &bins, ZEROS])
    };
    for padding in [0, 0xF8] {
        assert_eq!(first(0, 4, &[padding | 5]), Ok(vec![13; 200]));
    }
    for (log, w) in [(0, 1), (1, 2), (2, 4), (3, 8)] {
        check_limit([8 * w, 8 * w + 1], "a distance is too wide", |t| first(log, t, &vec![7; w]));
        check_limit([w, w + 1], "a string is too long", |len| first(log, 8 * w, &vec![7; len]));
    }
    check_limit([1, 2], "bytes are left over", |len| first(1, 9, &vec![7; len]));
    check_limit([1, 0], "read past the end", |len| first(1, 9, &vec![7; len]));
}

#[test]
fn a_way_to_a_leaf_has_at_most_16_nodes() {
    check_limit([16, 17], "the tree is too deep", |nodes| {
        content(100, &[&[0], &vec![8; nodes - 1], ZEROS])
    });
}

#[test]
fn the_nodes_stand_for_at_most_64_times_the_block() {
    // Differences at lag 1 over 1000 bytes, with orderings of the one byte of the head below it.
    let block = |orderings: usize| {
        let chain = |nodes: usize| [&vec![8; nodes - 1], ZEROS].concat();
        let step = |m: &[u8], c: &[u8]| [&[10, 0, 2], m, c].concat();
        let last = [&[7, 1], &chain(1 + orderings)[..], ZEROS].concat();
        // 7 steps, 55 nodes in chains, and differences with their children: 64 in all.
        let (eight, seven) = (chain(8), chain(7));
        let tree = (0..6).fold(step(&seven, &last), |tree, _| step(&eight, &tree));
        content(1000, &[&[0], &tree])
    };
    check_limit([0, 1], "the tree is too much work", block);
}

#[test]
fn the_nodes_on_a_way_hold_at_most_4_mib() {
    let order1 = [&[4][..], &length(ORDER1.len(), MIB / 2), ORDER1].concat();
    let unit = 1f64.to_le_bytes();
    // Each tree holds so many bytes, where it stands for 512 KiB in values of `1 << log` bytes.
    let cases: [(u8, usize, &[&[u8]]); 9] = [
        (0, MIB / 2, &[&order1]),
        (3, MIB / 2, &[&[5, 1], ZEROS]),
        (3, MIB / 16, &[&[6, 0, 0, 0, 0, 0], ZEROS]),
        (3, MIB / 2, &[&[11], &unit, ZEROS, ZEROS]),
        (3, MIB / 2, &[&[12], &unit, ZEROS, ZEROS]),
        (3, 8 * 3 + MIB / 16, &[&[13, 3], ZEROS, ZEROS]),
        (3, 10 * 3, &[&[14, 3, 0], ZEROS, ZEROS]),
        (3, 10, &[&[15, 1], ZEROS, &[1, 1]]),
        (3, 10, &[&[16, 1, 0, 0, 0, 0, 1], ZEROS, &[1, 1]]),
    ];
    for (log, held, tree) in cases {
        let w = 1 << log;
        // Four steps above it hold the whole block each. Differences cut it to size.
        let block = |len: usize| {
            let cut = [&[7], &number(MIB / 2 / w)[..], &tree.concat(), ZEROS].concat();
            content(len, &[&[log], &[10, 0, 2].repeat(4), &cut, &ZEROS.repeat(4)])
        };
        let most = (4 * MIB - held) / 4 / w * w;
        check_limit([most, most + w], "the nodes hold too much", block);
    }
}
