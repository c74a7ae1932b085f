//! Arrays, with `--context numbers` and as `.npy` files.

use serde_json::Value;

use crate::support::{Folder, Outcome, noise};

/// Rows of 501 random `u16` values, each one more than the value above it.
fn values(rows: u16) -> Vec<u8> {
    let first = noise(1002);
    let row =
        |row| first.chunks(2).map(move |v| u16::from_le_bytes([v[0], v[1]]).wrapping_add(row));
    (0..rows).flat_map(row).flat_map(u16::to_le_bytes).collect()
}

/// Its header has 129 bytes, which puts the values at odd offsets.
fn npy(rows: u16) -> Vec<u8> {
    let text = format!("{{'descr': '<u2', 'fortran_order': False, 'shape': ({rows}, 501), }}");
    [b"\x93NUMPY\x01\x00\x77\x00", format!("{text:118}\n").as_bytes(), &values(rows)].concat()
}

fn round_trip(arguments: &str, data: &[u8]) -> Vec<u8> {
    let packed = Folder::with(&[]).filter(arguments, data).succeeds();
    assert!(tansy::decompress(&packed).unwrap() == data, "{arguments}");
    packed
}

#[test]
fn a_npy_file_costs_what_its_values_do_when_told_and_its_header() {
    for rows in [0, 1, 40, 1046, 2500] {
        let told = round_trip("--context numbers:u16:501", &values(rows)).len();
        let packed = round_trip("", &npy(rows));
        assert!(packed.len() <= told + 129 + 12, "{rows}: {} for {told}", packed.len());
        assert!(packed.len() <= round_trip("--context none", &npy(rows)).len(), "{rows}");
        assert!(packed == round_trip("-T2", &npy(rows)), "{rows}");
    }
}

#[test]
fn a_damaged_header_loses_no_byte() {
    let whole = npy(70);
    for at in (0..80).step_by(3).chain(6..10) {
        round_trip("", &whole[..at]);
        let mut damaged = whole.clone();
        damaged[at] ^= 0xF0;
        round_trip("", &damaged);
    }
    round_trip("", &[b"\x93NUMPY\x02\x00\xFF\xFF\xFF\xFF{", &whole[..]].concat());
}

#[test]
fn info_and_analyze_show_the_transforms() {
    let folder = Folder::with(&[("a", &npy(100))]);
    folder.run("a").succeeds();
    let printed = |arguments| String::from_utf8(folder.run(arguments).succeeds()).unwrap();
    let json = |arguments| serde_json::from_str::<Value>(&printed(arguments)).unwrap()[0].take();
    let has_differences = |of: &Value| {
        of["transforms"].as_array().unwrap().iter().any(|t| t["name"] == "differences")
    };
    assert!(has_differences(&json("info --json a.ans")));
    assert!(printed("info a.ans").contains("\n  differences "));
    let report = json("analyze --json a");
    let told = report["codecs"].as_array().unwrap().last().unwrap();
    assert!(told["context"] == "numbers:u16:501" && has_differences(told), "{told}");
    assert!(report["smallest"].as_str().unwrap().starts_with("auto "), "{report}");
    assert!(printed("analyze a").contains("Transforms of auto numbers:u16:501: "));
}

#[test]
fn a_wrong_type_or_shape_is_wrong_usage() {
    for context in ["numbers", "numbers:f24", "numbers:u8:0", "numbers:u8:2x2x2x2"] {
        Folder::with(&[]).run(&format!("compress --context {context}")).exits(2, "--context");
    }
    Folder::with(&[]).run("compress --codec bits --context numbers:u8").exits(2, "no contexts");
}
