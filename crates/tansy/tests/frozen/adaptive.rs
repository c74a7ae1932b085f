//! The adaptive packet coders and their priors.
//!
//! A file is a series of packets, each after its length as a little-endian `u32`.

use tansy::adaptive::bytes::estimators::{Bayesian, ByteEstimator, Decay, LastBatch, Window};
use tansy::adaptive::{Error, bits, bytes, order1, planes};

use crate::seeded::{chained, noise, packed_bits, records, shifting, skewed};
use crate::{Cases, Outcome, decodes_to, same, written};

/// The data of each packet: short ones of several lengths, and then all the rest.
fn pieces(mut data: &[u8]) -> impl Iterator<Item = &[u8]> {
    [1, 30, 500, 2100, usize::MAX].into_iter().map(move |len| {
        let piece;
        (piece, data) = data.split_at(len.min(data.len()));
        piece
    })
}

fn send(
    data: &[u8],
    mut encode: impl FnMut(&[u8], &mut [u8]) -> Result<usize, Error>,
) -> Outcome<Vec<u8>> {
    let mut file = Vec::new();
    for piece in pieces(data) {
        let packet = written(|out| encode(piece, out))?;
        file.extend((packet.len() as u32).to_le_bytes());
        file.extend(packet);
    }
    Ok(file)
}

fn receive(
    data: &[u8],
    mut file: &[u8],
    mut decode: impl FnMut(&[u8], &mut [u8]) -> Result<(), Error>,
) -> Outcome<()> {
    for piece in pieces(data) {
        let (len, rest) = file.split_first_chunk().ok_or("a packet is missing")?;
        let packet;
        (packet, file) = rest.split_at(u32::from_le_bytes(*len) as usize);
        decodes_to(piece, |out| decode(packet, out))?;
    }
    same(file, &[])
}

/// The coders have the same methods, but no trait in common.
macro_rules! packets {
    ($cases:ident, $name:expr, $data:expr, $coder:ident :: $new:ident($($argument:expr)?)) => {
        $cases.add(
            &format!("adaptive-{}.bin", $name),
            $data,
            move |data, backend| {
                let mut encoder = $coder::Encoder::$new($($argument)?).backend(backend);
                send(data, |piece, out| encoder.encode(piece, out))
            },
            move |data, frozen| {
                let mut decoder = $coder::Decoder::$new($($argument)?).backend(frozen.backend);
                receive(data, frozen.bytes, |packet, out| decoder.decode(packet, out))
            },
        )
    };
}

/// A stored prior, and packets that start from it.
macro_rules! primed {
    ($cases:ident, $coder:ident, $data:expr) => {{
        const FILE: &str = concat!("adaptive-", stringify!($coder), ".prior");
        let data = $data;
        let prior = $coder::Prior::train(&data[..2000]);
        $cases.add(
            FILE,
            prior.clone(),
            |prior, _| Ok(prior.to_bytes()),
            |_, frozen| {
                same(&$coder::Prior::from_bytes(frozen.bytes)?.to_bytes()[..], frozen.bytes)
            },
        );
        $cases.add(
            concat!("adaptive-", stringify!($coder), "-with-prior.bin"),
            data[2000..].to_vec(),
            move |data, backend| {
                let mut encoder = $coder::Encoder::with_prior(&prior).backend(backend);
                send(data, |piece, out| encoder.encode(piece, out))
            },
            |data, frozen| {
                let prior = $coder::Prior::from_bytes(&frozen.folder[FILE])?;
                let mut decoder = $coder::Decoder::with_prior(&prior).backend(frozen.backend);
                receive(data, frozen.bytes, |packet, out| decoder.decode(packet, out))
            },
        );
    }};
}

pub fn add(cases: &mut Cases) -> Outcome<()> {
    // Long enough for two segments, and for counts to be halved.
    let drifting = || [skewed(3000, 9), noise(200), shifting(7000)].concat();
    packets!(cases, "bytes", drifting(), bytes::new());
    packets!(
        cases,
        "bits",
        [packed_bits(20_000), noise(200), vec![0; 30_000], packed_bits(999)].concat(),
        bits::new()
    );
    packets!(cases, "order1", [chained(36_000), noise(200)].concat(), order1::new());
    for (stride, data) in [(3, records(5000)), (2, drifting()), (255, skewed(5000, 2))] {
        let stride: std::num::NonZeroU8 = stride.try_into()?;
        packets!(cases, format!("planes-{stride}"), data, planes::new(stride));
    }
    primed!(cases, bytes, skewed(5000, 5));
    primed!(cases, bits, packed_bits(5000));

    estimator(cases, "last-batch", LastBatch::new());
    estimator(cases, "window", Window::<4>::new());
    estimator(cases, "decay", Decay::new(10));
    estimator(cases, "decay-mixed", Decay::mixed(6, 12));
    estimator(cases, "bayesian", Bayesian::new());
    estimator(
        cases,
        "bayesian-with-prior",
        Bayesian::with_prior(&std::array::from_fn(|byte| 99 / (1 + byte as u32))),
    );
    Ok(())
}

fn estimator(cases: &mut Cases, name: &str, estimator: impl ByteEstimator + Clone + 'static) {
    cases.add(
        &format!("adaptive-bytes-{name}.bin"),
        (estimator, [skewed(2000, 4), shifting(1500)].concat()),
        |(estimator, data), backend| {
            let mut encoder = bytes::Encoder::with_estimator(estimator.clone()).backend(backend);
            send(data, |piece, out| encoder.encode(piece, out))
        },
        |(estimator, data), frozen| {
            let mut decoder =
                bytes::Decoder::with_estimator(estimator.clone()).backend(frozen.backend);
            receive(data, frozen.bytes, |packet, out| decoder.decode(packet, out))
        },
    );
}
