//! What the encoders write where they are free to choose, which must not depend on the machine.
//!
//! `round-trips.txt` lists the CRC of each frame, and every target is held to it. It is no frozen
//! stream. When an encoder is meant to choose otherwise, write it again with
//!
//! ```sh
//! TANSY_FREEZE=round-trips.txt cargo test -p tansy --test frozen -- --ignored
//! ```

use tansy::{Backend, Codec, Compressor, Decompressor, Options};

use crate::seeded::{Random, chained, jumping, records, skewed};
use crate::{Cases, Files, GROUPS};

pub const FILE: &str = "round-trips.txt";

fn round_trip(options: Options, threads: usize, data: &[u8]) -> Vec<u8> {
    let frame = Compressor::new(options.threads(threads)).compress(data);
    assert!(
        Decompressor::new().threads(threads).decompress(&frame).unwrap() == data,
        "{options:?}"
    );
    frame
}

pub fn index() -> String {
    let mut frames = Files::new();
    for group in GROUPS {
        let free = Cases::of(group).0.into_iter().filter(|(name, _)| !(group.is_pinned)(name));
        frames.extend(free.map(|(name, (encode, _))| (name, encode(Backend::detect()).unwrap())));
    }

    let (mut random, mut level) = (Random(12), 0.0);
    let step = |_| {
        level += random.below(21) as f32 / 8.0 - 1.25;
        level
    };
    let walk: Vec<f32> = (0..10_000).map(step).collect();
    let typed = tansy::compress_numbers(&walk);
    assert!(tansy::decompress_numbers::<f32>(&typed).unwrap() == walk);
    frames.insert("typed".into(), typed);

    let inputs = [
        ("short", skewed(300, 3)),
        ("skewed", skewed(100_000, 9)),
        ("jumping", jumping(50_000)),
        ("chained", chained(40_000)),
        ("records", records(30_000)),
        ("walk", walk.iter().flat_map(|value| value.to_le_bytes()).collect()),
    ];
    for (input, data) in &inputs {
        for (codec, context) in [
            (Codec::Auto, "auto"),
            (Codec::Auto, "numbers:f32:100"),
            (Codec::Rans, "none"),
            (Codec::Rans, "order1"),
            (Codec::Tans, "stride:3"),
            (Codec::Adaptive, "none"),
        ] {
            let options = Options::new().codec(codec).context(context.parse().unwrap());
            frames.insert(format!("{input} {codec} {context}"), round_trip(options, 1, data));
        }
    }
    // A target with no threads must do without them.
    frames.insert("threads".into(), round_trip(Options::new(), 2, &inputs[1].1.repeat(22)));
    crate::index(&frames)
}

#[test]
pub fn every_target_writes_the_same_frames() {
    let (found, listed) = (index(), include_str!("round-trips.txt"));
    let differing: Vec<_> = found.lines().filter(|&line| !listed.contains(line)).collect();
    assert!(found.lines().eq(listed.lines()), "see the top of {}: {differing:#?}", file!());
}
