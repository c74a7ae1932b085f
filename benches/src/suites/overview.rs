//! Every codec of the frame, the byte peers and `memcpy`, in one race on the same inputs.

use std::num::NonZeroU8;

use anyhow::{Context as _, Result};
use tansy::{Codec, Context};

use super::Suite;
use crate::{
    Setup,
    chart::Kind,
    coder::{Coder, Frames, Messages},
    comparison::{Case, Comparison},
    race::Contender,
    table::{Cell, Table},
};

pub const OVERVIEW: Suite =
    Suite { name: "overview", about: "every codec and context, with memcpy as the ceiling", run };

const PAIRS: Context = Context::Stride(NonZeroU8::new(2).unwrap());

/// The pairs that code differently: static order 1 is always rANS.
pub const CODERS: &[(Codec, Context)] = &[
    (Codec::Auto, Context::None),
    (Codec::Auto, Context::Auto),
    (Codec::Rans, Context::None),
    (Codec::Rans, Context::Order1),
    (Codec::Rans, PAIRS),
    (Codec::Tans, Context::None),
    (Codec::Tans, PAIRS),
    (Codec::Adaptive, Context::None),
    (Codec::Adaptive, Context::Order1),
    (Codec::Adaptive, PAIRS),
    (Codec::Bits, Context::None),
];

/// The command line's words for a codec and its context.
pub fn name(codec: Codec, context: Context) -> String {
    if context == Context::None { codec.to_string() } else { format!("{codec} {context}") }
}

fn run(setup: &Setup) -> Result<Vec<Table>> {
    let (mut cases, mut kinds) = (Vec::new(), Vec::new());
    for input in &setup.inputs {
        let contenders;
        (kinds, contenders) = field(setup, &input.bytes)?.into_iter().unzip();
        cases.push(Case::of_bytes(input, contenders));
    }
    // Only means are shown, so the other inputs need no time.
    cases.retain(Case::counts);
    if cases.is_empty() {
        let note = "Not run: every input is incompressible or one repeated byte.";
        return Ok(vec![Table::default().note(note)]);
    }
    let mut comparison = Comparison { speed_unit: "MB/s", cases };
    let rounds = comparison.race(setup.effort)?;

    let mut table = Table::new(&[
        ("coder", "coder"),
        ("kind", "kind"),
        ("size_over_entropy", "size / entropy"),
        ("encode", "encode MB/s"),
        ("decode", "decode MB/s"),
    ]);
    for (index, kind) in kinds.into_iter().enumerate() {
        let mean = comparison.mean(index).context("no input counts")?;
        table.row(vec![
            comparison.cases[0].contenders[index].name.as_str().into(),
            kind.name().into(),
            Cell::Real(mean.over_entropy, 4),
            Cell::Real(mean.encode, 0),
            Cell::Real(mean.decode, 0),
        ]);
    }
    let table = (table.fact("rounds", rounds))
        .fact("backend", setup.backend.to_string().as_str())
        .fact("inputs", comparison.cases.len())
        .note("Geometric means over the inputs that are neither incompressible nor constant.");
    Ok(vec![table])
}

/// Everyone who codes `bytes`.
fn field<'a>(setup: &Setup, bytes: &'a [u8]) -> Result<Vec<(Kind, Contender<'a>)>> {
    let mut field = Vec::new();
    for &(codec, context) in CODERS {
        let frames = Frames::with_context(codec, context, setup.backend);
        let trip = Messages::new(frames, bytes, bytes.len());
        field.push((Kind::Tansy, Contender::new(name(codec, context), trip)));
    }
    #[cfg(feature = "peers")]
    if setup.peers {
        use crate::peers::{htscodecs, zstd};
        // Tansy's longest block, and Zstandard's.
        let (long, short) = (1 << 20, 128 << 10);
        let peers = [
            htscodecs::rans(bytes, long, None)?,
            htscodecs::rans_order1(bytes, long, None)?,
            htscodecs::arithmetic(bytes),
            htscodecs::arithmetic_order1(bytes),
            zstd::fse(bytes, short),
            zstd::huff0(bytes, short),
        ];
        field.extend(peers.map(|peer| (Kind::Peer, peer)));
    }
    let memcpy = Contender::new("memcpy", Messages::new(Memcpy, bytes, bytes.len()));
    field.push((Kind::Ceiling, memcpy));
    Ok(field)
}

struct Memcpy;

impl Coder for Memcpy {
    fn bound(&self, len: usize) -> usize {
        len
    }

    fn encode(&mut self, message: &[u8], out: &mut [u8]) -> Result<usize> {
        out[..message.len()].copy_from_slice(message);
        Ok(message.len())
    }

    fn decode(&mut self, packed: &[u8], out: &mut [u8]) -> Result<()> {
        out.copy_from_slice(packed);
        Ok(())
    }
}
