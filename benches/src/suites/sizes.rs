//! Speed against the size of a block, each block a message of its own.

use anyhow::{Context as _, Result};
use tansy::Codec;

use super::Suite;
use crate::{
    Setup,
    chart::Kind,
    coder::{Frames, Messages},
    comparison::{Case, Comparison},
    race::Contender,
    table::{Cell, Table},
};

pub const SIZES: Suite =
    Suite { name: "sizes", about: "the codec auto on blocks of 256 bytes to 1 MiB", run };

const BLOCK_LENS: [usize; 6] = [256, 1 << 10, 4 << 10, 32 << 10, 128 << 10, 1 << 20];

fn run(setup: &Setup) -> Result<Vec<Table>> {
    let mut table = Table::new(&[
        ("block", "block bytes"),
        ("coder", "coder"),
        ("kind", "kind"),
        ("encode", "encode MB/s"),
        ("decode", "decode MB/s"),
        ("size_ratio", "size x"),
        ("encode_ratio", "encode x"),
        ("decode_ratio", "decode x"),
    ]);
    for block_len in BLOCK_LENS {
        let mut cases = Vec::new();
        for input in &setup.inputs {
            cases.push(Case::of_bytes(input, field(setup, &input.bytes, block_len)?));
        }
        cases.retain(Case::counts);
        if cases.is_empty() {
            return Ok(vec![
                Table::default()
                    .note("Not run: every input is incompressible or one repeated byte."),
            ]);
        }
        let mut comparison = Comparison { speed_unit: "MB/s", cases };
        comparison.race(setup.effort.shared(BLOCK_LENS.len()))?;
        let mean = |index| comparison.mean(index).context("no input counts");
        for (index, contender) in comparison.cases[0].contenders.iter().enumerate() {
            let (ours, this) = (mean(0)?, mean(index)?);
            let ratio =
                |value, digits| Cell::from((index > 0).then_some(Cell::Real(value, digits)));
            table.row(vec![
                block_len.into(),
                contender.name.as_str().into(),
                if index == 0 { Kind::Tansy } else { Kind::Peer }.name().into(),
                Cell::Real(this.encode, 0),
                Cell::Real(this.decode, 0),
                ratio(ours.size / this.size, 4),
                ratio(ours.encode / this.encode, 2),
                ratio(ours.decode / this.decode, 2),
            ]);
        }
    }
    let table = table.fact("backend", setup.backend.to_string().as_str());
    Ok(vec![table.note("Geometric means. x is Tansy's figure divided by that row's.")])
}

/// Everyone who codes `bytes` in such blocks, Tansy first.
fn field<'a>(setup: &Setup, bytes: &'a [u8], block_len: usize) -> Result<Vec<Contender<'a>>> {
    let tansy = Messages::new(Frames::new(Codec::Auto, setup.backend), bytes, block_len);
    #[allow(unused_mut, reason = "where there are no peers")]
    let mut field = vec![Contender::new("tansy", tansy)];
    #[cfg(feature = "peers")]
    if setup.peers {
        use crate::peers::{htscodecs, zstd};
        field.push(htscodecs::rans(bytes, block_len, None)?);
        // Zstandard's blocks end here.
        if block_len <= 128 << 10 {
            field.extend([zstd::fse(bytes, block_len), zstd::huff0(bytes, block_len)]);
        }
    }
    Ok(field)
}
