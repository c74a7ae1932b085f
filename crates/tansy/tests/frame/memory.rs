//! What is allocated, counted on the calling thread.

use allocation_counter::measure;
use tansy::{Compressor, Decompressor, Error, Options, compress_bound};

use crate::arrays;
use crate::support::{MIB, mixed, skewed};

#[test]
fn warm_contexts_allocate_nothing() {
    let mut inputs = vec![skewed(4096, 1), mixed(3 * MIB + 100), skewed(300, 2), vec![]];
    inputs.extend([100_000, 700].into_iter().flat_map(arrays::all).map(|array| array.bytes));
    for context in ["none", "stride:2", "auto", "numbers:f64", "numbers:i16:250"] {
        check_warm(Options::new().context(context.parse().unwrap()), &inputs);
    }
}

fn check_warm(options: Options, inputs: &[Vec<u8>]) {
    let (mut compressor, mut decompressor) = (Compressor::new(options), Decompressor::new());
    let (mut frame, mut out) = (vec![0; compress_bound(4 * MIB)], vec![0; 4 * MIB]);
    let mut round = || {
        for data in inputs {
            let len = compressor.compress_into(data, &mut frame).unwrap();
            let len = decompressor.decompress_into(&frame[..len], &mut out).unwrap();
            assert!(out[..len] == *data);
        }
    };
    round();
    assert_eq!(measure(round).count_total, 0, "{options:?}");
}

#[test]
fn a_few_bytes_that_claim_gigabytes_are_refused_before_any_allocation() {
    let run = b"\x01\x80\x80\x80\x02a";
    let claim = |runs, end: &[u8]| [b"\xF5an\x12", &run.repeat(runs)[..], end].concat();
    let (over, cut) = (claim(256, b"\x40\x01a"), claim(256, b""));
    let mut decompressor = Decompressor::new();
    let used = measure(|| {
        let error = decompressor.decompress(&over).unwrap_err();
        assert!(matches!(error, Error::OutputLimit { limit: 0x4000_0000, .. }));
        assert!(matches!(decompressor.decompress(&cut), Err(Error::Truncated { .. })));
    });
    assert_eq!(used.count_total, 0);
}
