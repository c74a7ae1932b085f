//! Whether ten times the input takes ten times as long, and how much memory it takes.

use std::time::Duration;

use anyhow::Result;
use tansy::Codec;

use super::{Suite, overview};
use crate::{
    Setup,
    arrays::seeded,
    coder::{Frames, Messages},
    comparison::{Case, Comparison},
    inputs::Input,
    memory,
    race::{Contender, RoundTrip, Score, timed},
    table::{Cell, Table},
};

pub const SCALING: Suite = Suite {
    name: "scaling",
    about: "time and memory as the input grows tenfold",
    run: |setup| Ok(vec![every_coder(setup)?, beyond_the_cache(setup)?]),
};

const SCALES: [usize; 3] = [1, 10, 100];
/// One whole block, so that every scale is made of the same blocks.
const STATIC_LEN: usize = 1 << 20;
/// The adaptive codecs are slower, and must fit in the same time.
const ADAPTIVE_LEN: usize = 1 << 16;
/// Larger than the last cache of most processors.
const UNCACHED_LEN: usize = 64 << 20;

fn every_coder(setup: &Setup) -> Result<Table> {
    let mut table = Table::new(&[
        ("coder", "coder"),
        ("scale", "scale"),
        ("input_bytes", "input bytes"),
        ("encode_ms", "encode ms"),
        ("encode_growth", "growth"),
        ("decode_ms", "decode ms"),
        ("decode_growth", "growth"),
        ("rounds", "rounds"),
    ]);
    // One race for each coder keeps only its buffers in memory.
    for &(codec, context) in overview::CODERS {
        let name = overview::name(codec, context);
        let is_adaptive = matches!(codec, Codec::Adaptive | Codec::Bits);
        let unit = sample(&setup.inputs, if is_adaptive { ADAPTIVE_LEN } else { STATIC_LEN });
        let inputs =
            SCALES.map(|scale| Input::repeating(&format!("{scale}x"), &unit, scale * unit.len()));
        let cases = inputs.iter().map(|input| {
            let frames = Frames::with_context(codec, context, setup.backend);
            let trip = Messages::new(frames, &input.bytes, input.bytes.len());
            Case::of_bytes(input, vec![Contender::new(&name, trip)])
        });
        let mut comparison = Comparison { speed_unit: "MB/s", cases: cases.collect() };
        let rounds = comparison.race(setup.effort.shared(overview::CODERS.len()))?;

        let mut before: Option<Score> = None;
        for (case, scale) in comparison.cases.iter().zip(SCALES) {
            let best = case.contenders[0].best;
            let mut row = vec![name.as_str().into(), scale.into(), case.units.into()];
            row.extend(time_and_growth(best.encode, before.map(|score| score.encode)));
            row.extend(time_and_growth(best.decode, before.map(|score| score.decode)));
            row.push(rounds.into());
            table.row(row);
            before = Some(best);
        }
    }
    let note = "Growth is the time divided by that of the row above: 10 is linear.";
    Ok(table.fact("backend", setup.backend.to_string().as_str()).note(note))
}

/// The contexts that choose a transform for each block.
fn beyond_the_cache(setup: &Setup) -> Result<Table> {
    let mut table = Table::new(&[
        ("context", "context"),
        ("input_bytes", "input bytes"),
        ("encode_ms", "encode ms"),
        ("encode_growth", "growth"),
        ("decode_ms", "decode ms"),
        ("decode_growth", "growth"),
        ("encode_peak_bytes", "encode memory"),
        ("decode_peak_bytes", "decode memory"),
        ("rounds", "rounds"),
    ]);
    // A block of each source, so that both sizes are made of the same kinds of block.
    let arrays = seeded::dense();
    let block = |input: &Input| Input::repeating("", &input.bytes, STATIC_LEN).bytes;
    let floats = arrays.iter().filter(|array| array.number == "f32").map(|array| &array.input);
    let mixed = arrays.iter().map(|array| &array.input).chain(&setup.inputs);
    let units: [(_, Vec<_>); 2] = [
        ("numbers:f32", floats.flat_map(block).collect()),
        ("auto", mixed.flat_map(block).take(UNCACHED_LEN).collect()),
    ];

    for (context, unit) in units {
        let small = Input::repeating("", &unit, UNCACHED_LEN);
        let large = Input::repeating("", &small.bytes, 10 * UNCACHED_LEN);
        let mut before: Option<[Duration; 2]> = None;
        for Input { bytes, .. } in [small, large] {
            let frames = Frames::with_context(Codec::Auto, context.parse()?, setup.backend);
            let mut trip = Messages::new(frames, &bytes, bytes.len());
            // The first trip makes the contexts' buffers, and touches every page.
            let (encoded, encode_peak) = memory::peak(|| trip.encode());
            let (decoded, decode_peak) = memory::peak(|| encoded.and_then(|_| trip.decode()));
            decoded?;

            let mut best = [Duration::MAX; 2];
            let rounds = setup.effort.shared(4).repeat(|| {
                trip.prepare();
                best[0] = best[0].min(timed(|| trip.encode())?.1);
                best[1] = best[1].min(timed(|| trip.decode())?.1);
                trip.verify()
            })?;
            let mut row = vec![context.into(), bytes.len().into()];
            row.extend(
                (0..2).flat_map(|way| time_and_growth(best[way], before.map(|times| times[way]))),
            );
            row.extend([encode_peak, decode_peak, rounds as usize].map(Cell::from));
            table.row(row);
            before = Some(best);
        }
    }
    let note = "Memory is the most bytes that a first call holds on the heap, beside its input and output.";
    Ok(table.fact("backend", setup.backend.to_string().as_str()).note(note))
}

/// `len` bytes, with an equal share from the start of each input.
fn sample(inputs: &[Input], len: usize) -> Vec<u8> {
    let share = len.div_ceil(inputs.len());
    let shares = inputs.iter().flat_map(|input| input.bytes.iter().cycle().take(share));
    shares.copied().take(len).collect()
}

fn time_and_growth(time: Duration, before: Option<Duration>) -> [Cell; 2] {
    let growth = before.map(|before| Cell::Real(time.div_duration_f64(before), 1));
    [Cell::Real(time.as_secs_f64() * 1e3, 2), growth.into()]
}
