//! Whole frames against an unmapped page, on either side: one stray byte ends the process.

use std::collections::BTreeSet;

use guarded::Guarded;
use tansy::{Backend, Codec, Compressor, Decompressor, Options, inspect};

use crate::arrays;
use crate::support::{noise, skewed};

#[test]
fn every_kind_of_block_stays_inside_its_slices() {
    let mut kinds = BTreeSet::new();
    for len in [1, 131, 4097, 33_001] {
        // Each byte depends on the one before, so that order 1 pays.
        let mut chain = skewed(len, 1);
        (1..len).for_each(|at| chain[at] = (chain[at] + chain[at - 1]) % 16);
        let digits: Vec<u8> = chain.iter().map(|byte| b'0' + u8::from(*byte == 0)).collect();
        let plain = Options::new().checksum(false);
        let mut cases = vec![(noise(len, 2), plain), (vec![7; len], Options::new())];
        cases.extend([(digits, plain.bit_text(true)), (chain.clone(), plain.codec(Codec::Bits))]);
        for codec in [Codec::Rans, Codec::Tans, Codec::Adaptive] {
            for context in ["none", "order1", "stride:2", "stride:3", "stride:4"] {
                cases.push((chain.clone(), plain.codec(codec).context(context.parse().unwrap())));
            }
        }
        for array in arrays::all(len) {
            cases.extend(array.options().map(|it| (array.bytes.clone(), it.checksum(false))));
        }
        for (data, options) in cases {
            let frame = Compressor::new(options).compress(&data);
            kinds.extend(inspect(&frame[..]).unwrap().blocks().map(|(kind, _)| kind));
            for backend in Backend::available() {
                Guarded::PLACES
                    .into_iter()
                    .for_each(|place| check(&data, &frame, options, backend, place));
            }
        }
    }
    // All but kind 4, which takes a starting model. Kind 9 runs the same coder.
    assert_eq!(kinds.len(), 11, "{kinds:?}");
}

fn check(
    data: &[u8],
    frame: &[u8],
    options: Options,
    backend: Backend,
    place: fn(&[u8]) -> Guarded,
) {
    let mut compressor = Compressor::new(options.backend(backend));
    let mut packed = place(&vec![0; frame.len()]);
    assert_eq!(compressor.compress_into(&place(data), &mut packed), Ok(frame.len()), "{options:?}");
    assert!(*packed == *frame);

    let (mut decompressor, mut out) =
        (Decompressor::new().backend(backend), place(&vec![0; data.len()]));
    assert_eq!(decompressor.decompress_into(&packed, &mut out), Ok(data.len()));
    assert!(*out == *data);

    // A payload of all zeros or all ones makes a decoder read as much, or as little, as it can.
    for filler in [0, 0xFF] {
        packed[frame.len() / 2..].fill(filler);
        let plain = Decompressor::new().backend(Backend::SCALAR).decompress(&packed);
        let guarded = decompressor.decompress_into(&packed, &mut out);
        assert!(
            guarded.ok().map(|len| &out[..len])
                == plain.as_deref().ok().filter(|plain| plain.len() <= data.len())
        );
    }
}
