//! `.npy` files are read as NumPy means them, and the suites of arrays report true sizes.

use std::fs;

use anyhow::Result;
use benches::{Args, arrays::Array};
use clap::Parser;
use serde_json::Value;

fn npy(descr: &str, fortran_order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {fortran_order}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data]
        .concat()
}

#[test]
fn the_header_gives_the_context() -> Result<()> {
    for (descr, fortran_order, shape, len, context) in [
        ("<f8", "False", "", 8, "numbers:f64"),
        ("|V2", "False", "5,", 10, "numbers:bf16"),
        ("<M8[s]", "False", "2,", 16, "numbers:i64"),
        ("|u1", "False", "2, 4, 3", 24, "numbers:u8:4x3"),
        ("<i2", "True", "2, 4, 3", 48, "numbers:i16:4x2"),
        ("|b1", "False", "2, 2, 3, 4, 5", 240, "numbers:u8:3x4x5"),
    ] {
        let array = Array::from_npy("", &npy(descr, fortran_order, shape, &vec![7; len]))?;
        assert_eq!((array.context().as_str(), array.input.bytes), (context, vec![7; len]));
    }
    let big_endian = Array::from_npy("", &npy(">u2", "False", "2,", &[1, 2, 3, 4]))?;
    assert_eq!(big_endian.input.bytes, [2, 1, 4, 3]);
    Ok(())
}

#[test]
fn a_file_that_cannot_be_measured_says_why() {
    for (descr, shape, len, cause) in [
        ("<c8", "1,", 8, "is no integer or float of up to 64 bits"),
        ("<f4", "3,", 11, "its length does not match its shape"),
        ("<f4", "0,", 0, "it is empty"),
    ] {
        let error = Array::from_npy("", &npy(descr, "False", shape, &vec![0; len])).unwrap_err();
        assert!(error.to_string().ends_with(cause), "{error}");
    }
}

#[test]
fn sizes_are_those_of_whole_frames_with_checksums() -> Result<()> {
    let data: Vec<_> = (0..5000_u16).flat_map(|at| (at / 100 * (at % 100)).to_le_bytes()).collect();
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("ramps.npy"), npy("<u2", "False", "50, 100", &data))?;
    fs::write(folder.path().join("ramps.txt"), "not an array")?;
    let args = "compare --suite arrays,sparse --only ramps --rounds 1 --json --arrays".split(' ');
    let mut out = Vec::new();
    benches::run(&Args::parse_from(args.chain(folder.path().to_str())), &mut out)?;

    let report: Value = serde_json::from_slice(&out)?;
    for (table, key, context) in
        [(0, "bytes", "numbers:u16:100"), (0, "auto_bytes", "auto"), (2, "bytes", "auto")]
    {
        let options = tansy::Options::new().context(context.parse()?).checksum(true);
        let size = tansy::Compressor::new(options).compress(&data).len();
        assert_eq!(report["tables"][table]["rows"][0][key], size, "{context}");
    }
    Ok(())
}
