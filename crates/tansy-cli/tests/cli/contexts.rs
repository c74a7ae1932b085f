//! `tansy compress --context`

use crate::support::{Folder, Outcome, skewed};

#[test]
fn every_context_comes_back_and_pays_with_every_byte_codec() {
    // The three bytes of a record have no value in common, which saves 1.58 of their 3.58 bits.
    let data: Vec<u8> =
        [0, 40, 80].iter().cycle().zip(skewed(60_001)).map(|(a, b)| a + b).collect();
    let folder = Folder::with(&[]);
    for way in ["", "--codec rans", "--codec tans", "--codec adaptive", "--flush-every 1000"] {
        let plain = folder.filter(&format!("compress {way} --context none"), &data).succeeds();
        for context in ["order1", "stride:3"] {
            let arguments = format!("compress {way} --context {context}");
            let packed = folder.filter(&arguments, &data).succeeds();
            assert!(packed.len() < plain.len() * 7 / 10, "{arguments}: {}", packed.len());
            assert!(folder.filter("decompress", &packed).succeeds() == data, "{arguments}");
        }
    }
}

#[test]
fn bit_text_takes_a_context_once_a_byte_codec_is_named() {
    let (folder, digits) = (Folder::with(&[]), b"0010111".repeat(999));
    for options in ["--codec rans --context stride:7", "--codec adaptive --context order1"] {
        let packed = folder.filter(&format!("compress --bit-text {options}"), &digits).succeeds();
        assert!(folder.filter("decompress", &packed).succeeds() == digits);
    }
}

#[test]
fn the_default_is_auto_until_an_option_says_how_to_code() {
    let data: Vec<u8> = (0..20_000u32).flat_map(|at| (at * 77).to_le_bytes()).collect();
    let folder = Folder::with(&[("a", &data), ("bits", &b"0010111".repeat(99))]);
    let packed = |arguments: &str| folder.filter(arguments, &data).succeeds();
    let auto = packed("compress --context auto");
    assert!(auto.len() * 10 < packed("compress --context none").len());
    for arguments in ["", "-c a", "compress", "compress -T2", "--codec auto --context auto"] {
        assert!(packed(arguments) == auto, "{arguments}");
    }
    for way in ["a --codec auto", "a --codec rans", "a --flush-every 999", "bits --bit-text"] {
        assert!(packed(&format!("-c {way}")) == packed(&format!("-c {way} --context none")));
    }
    for way in ["a --codec adaptive", "a --codec bits", "bits --bit-text"] {
        assert!(packed(&format!("-c {way}")) == packed(&format!("-c {way} --context auto")));
    }
}
