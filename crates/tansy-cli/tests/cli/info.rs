//! `tansy info`

use serde_json::{Value, json};
use tansy::{Compressor, Options};

use crate::support::{Folder, Outcome, noise};

/// A checked frame of 5,000 equal bytes, then an unchecked one of 1,000 random bytes.
fn two_frames() -> Vec<u8> {
    let unchecked = Compressor::new(Options::new().checksum(false)).compress(&noise(1000));
    [tansy::compress(&[9; 5000]), unchecked].concat()
}

#[test]
fn text_has_a_row_for_each_kind_and_for_the_file() {
    let frames = two_frames();
    let text = String::from_utf8(Folder::with(&[("a", &frames)]).run("info a").succeeds()).unwrap();
    assert!(text.starts_with("a: 2 frames, CRC-32 on 1\n"), "{text}");
    let rows: Vec<Vec<_>> = text.lines().map(|line| line.split_whitespace().collect()).collect();
    let len = indicatif::HumanCount(frames.len() as u64).to_string();
    for start in
        [&["stored", "1", "1,000"][..], &["run", "1", "5,000"], &["file", "2", "6,000", &len]]
    {
        assert!(rows.iter().any(|row| row.starts_with(start)), "{start:?} in {text}");
    }
}

#[test]
fn json_stays_valid_when_a_file_fails() {
    let frames = two_frames();
    let folder = Folder::with(&[("bad", b"plain text")]);
    let stdout = folder.filter("info --json bad -", &frames).exits(1, "tansy: bad: not a Tansy");
    let mut files: Value = serde_json::from_slice(&stdout).unwrap();
    let blocks = files[0]["blocks"].take();
    let expected = json!([{
        "file": "-",
        "frames": 2,
        "checked_frames": 1,
        "original_bytes": 6000,
        "compressed_bytes": frames.len(),
        "blocks": null,
        "transforms": [],
    }]);
    assert_eq!(files, expected);
    let run = blocks.as_array().unwrap().iter().find(|block| block["kind"] == "run").unwrap();
    assert_eq!([&run["count"], &run["original_bytes"]], [1, 5000]);
}
