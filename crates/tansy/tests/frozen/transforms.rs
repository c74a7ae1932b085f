//! Transformed blocks. The second decoder checks that between them they use every tag.
//!
//! The frozen streams decode to these arrays, so what a function here gives must never change.
//! Floats come only from exactly rounded operations.

use tansy::{Codec, Options};

use crate::frames::{add_frame, whole};
use crate::seeded::{Random, chained, records};
use crate::{Cases, Outcome};

fn array<const WIDTH: usize>(
    count: usize,
    mut value: impl FnMut(&mut Random, usize) -> [u8; WIDTH],
) -> Vec<u8> {
    let mut random = Random(8);
    (0..count).flat_map(|i| value(&mut random, i)).collect()
}

/// A random walk from `level`, in steps of at most `reach`.
fn walk<const WIDTH: usize>(
    count: usize,
    (mut level, reach): (i64, usize),
    value: impl Fn(i64, usize) -> [u8; WIDTH],
) -> Vec<u8> {
    array(count, |random, i| {
        level += random.below(2 * reach + 1) as i64 - reach as i64;
        value(level, i)
    })
}

/// Cents, but for a few values that no decimal is.
fn prices() -> Vec<u8> {
    walk(900, (-150, 20), |cents, i| match i {
        100 => 0x7FF0_0000_0000_0ABC_u64.to_le_bytes(),
        200 => (-0f64).to_le_bytes(),
        300 => (1.0f64 / 3.0).to_le_bytes(),
        _ => (cents as f64 / 100.0).to_le_bytes(),
    })
}

/// Bell-shaped around zero, with every bit of the mantissa in use.
fn weights() -> Vec<u8> {
    array(1500, |random, _| {
        let sum: i64 = (0..4).map(|_| random.word() as i64 >> 8).sum();
        ((sum as f64 / 3e18) as f32).to_le_bytes()
    })
}

/// An oscillation that crosses zero.
fn wave() -> Vec<u8> {
    let (mut x, mut speed) = (0.1, 0.003);
    array(1200, |_, _| {
        speed -= x / 3000.0;
        x += speed;
        (x as f32).to_le_bytes()
    })
}

/// Rows of 50 that are like the row above.
fn grid() -> Vec<u8> {
    let mut row = [0u16; 50];
    array(1500, |random, i| {
        row[i % 50] += random.below(if i < 50 { 30_000 } else { 4 }) as u16;
        row[i % 50].to_le_bytes()
    })
}

fn labels(count: usize, distinct: usize) -> Vec<u8> {
    array(count, |random, _| Random(random.below(distinct) as u64).word().to_le_bytes())
}

/// A few values in a background, with one gap that is too long for a length.
fn sparse() -> Vec<u8> {
    array(90_000, |random, i| {
        let is_set = !(10_000..80_000).contains(&i) && random.below(200) == 0;
        if is_set { random.word() as u32 } else { 0x7FC0_0000 }.to_le_bytes()
    })
}

fn steps() -> Vec<u8> {
    let mut level = 0;
    array(9000, |random, _| {
        if random.below(60) == 0 {
            level = random.word() as u16;
        }
        level.to_le_bytes()
    })
}

/// Runs of black and of white, with other shades between them that do not repeat.
fn scan() -> Vec<u8> {
    let mut random = Random(9);
    let stretch = |i: usize| {
        let mut bytes = vec![[0, 255][i % 2]; 10 + random.below(30)];
        bytes.extend((0..random.below(16)).map(|_| 100 + random.below(16) as u8));
        bytes
    };
    (0..200).flat_map(stretch).collect()
}

pub fn add(cases: &mut Cases) -> Outcome<()> {
    let stamps = walk(900, (0, 9), |late, i| {
        (1_700_000_000_000_000 + 1000 * (5000 * i as i64 + late)).to_le_bytes()
    });
    let volts = walk(900, (0, 90), |count, _| (count as f32 * 0.000_731).to_le_bytes());
    let degrees = walk(900, (100, 9), |tenths, _| (tenths as f32 / 10.0).to_le_bytes());
    let halves = walk(900, (0, 900), |count, _| (count as f64 / 4096.0).to_le_bytes());
    let signal = walk(2000, (0, 3), |level, _| [level as u8]);
    let counter = walk(4000, (1 << 30, 300), |level, _| (level as u32).to_le_bytes());
    let held_letters = chained(6000).iter().flat_map(|&letter| [letter; 40]).collect();
    let held_records = records(60).chunks(3).flat_map(|record| record.repeat(150)).collect();
    let auto = Codec::Auto;
    for (name, codec, context, data) in [
        ("step", auto, "numbers:i64", stamps),
        ("decimals-f64", auto, "numbers:f64", prices()),
        ("decimals-f32", auto, "numbers:f32", degrees),
        ("multiples-f32", auto, "numbers:f32", volts),
        ("multiples-f64", auto, "numbers:f64", halves),
        ("rotation", Codec::Rans, "numbers:f32", weights()),
        ("ordering", auto, "numbers:f32", wave()),
        ("rows", Codec::Tans, "numbers:u16:50", grid()),
        ("signal", auto, "numbers:u8", signal),
        ("dictionary", auto, "numbers:u64", labels(900, 20)),
        ("dictionary-wide", auto, "numbers:u64", labels(2500, 300)),
        ("background", auto, "numbers:f32", sparse()),
        ("all-runs", auto, "numbers:u16", steps()),
        ("listed-runs", auto, "none", scan()),
        ("runs-order1", auto, "auto", held_letters),
        ("runs-in-planes", auto, "stride:3", held_records),
        ("lead-and-tail", auto, "auto", [&b"abc"[..], &counter, b"yz"].concat()),
    ] {
        add_frame(cases, name, Options::new().codec(codec).context(context.parse()?), whole, data);
    }
    Ok(())
}
