//! `decompress --offset --length`

use std::io::Write;
use std::process::Stdio;

use crate::support::{Folder, Outcome, skewed};

const MIB: usize = 1 << 20;

#[test]
fn a_range_is_the_same_from_a_file_and_a_pipe() {
    let data = skewed(3 * MIB);
    let (first, second) = data.split_at(2 * MIB + 5);
    let folder = Folder::with(&[]);
    let live = folder.filter("--flush-every 100K", second).succeeds();
    let frames = [tansy::compress(first), live].concat();
    folder.write("a.ans", &frames);
    for (options, range) in [
        ("--length 10", 0..10),
        ("--offset 0", 0..3 * MIB),
        ("--offset 7 --length 0", 7..7),
        ("--offset 1048570 --length 4K", MIB - 6..MIB + 4090),
        ("--offset 2M --length 1M -T2", 2 * MIB..3 * MIB),
        ("--offset 2.5M", 5 * MIB / 2..3 * MIB),
        ("--offset 3M", 0..0),
    ] {
        let from_file = folder.run(&format!("decompress -c a.ans {options}")).succeeds();
        assert!(from_file == data[range], "{options}");
        assert!(folder.filter(&format!("-d {options}"), &frames).succeeds() == from_file);
    }
}

#[test]
fn a_range_past_the_end_is_an_error_that_gives_the_size() {
    let frame = tansy::compress(b"0123456789");
    let folder = Folder::with(&[("a.ans", &frame)]);
    let message = "the range goes past the end of the data, which is 10 bytes long";
    for (options, rest) in [
        ("--offset 11", ""),
        ("--offset 11 --length 0", ""),
        ("--offset 10 --length 1", ""),
        ("--offset 8 --length 3", "89"),
        ("--length 11", "0123456789"),
        ("--offset 8 --length 18446744073709551615", "89"),
        ("--offset 18446744073709551615 --length 2", ""),
    ] {
        assert_eq!(folder.run(&format!("-dc a.ans {options}")).exits(1, message), rest.as_bytes());
        assert_eq!(
            folder.filter(&format!("-d {options}"), &frame).exits(1, message),
            rest.as_bytes()
        );
        folder.run(&format!("-d a.ans {options}")).exits(1, message);
    }
    assert_eq!(folder.names(), ["a.ans"]);
}

#[test]
fn only_the_blocks_of_the_range_are_decoded_and_checked() {
    let data = skewed(3 * MIB);
    let mut frame = tansy::compress(&data);
    let middle = frame.len() / 2;
    frame[middle] ^= 1;
    let folder = Folder::with(&[("a.ans", &frame)]);
    assert!(folder.run("-dc a.ans --offset 2M").succeeds() == data[2 * MIB..]);
    assert!(folder.run("-dc a.ans --length 1M").succeeds() == data[..MIB]);
    assert_eq!(folder.run("-dc a.ans --offset 1M --length 1").exits(1, "tansy: a.ans: "), b"");
}

#[test]
fn a_pipe_is_not_waited_for_after_the_range() {
    let folder = Folder::with(&[]);
    let mut child =
        folder.command("-d --offset 1 --length 2").stdin(Stdio::piped()).spawn().unwrap();
    let mut writer = tansy::Writer::new(child.stdin.take().unwrap(), tansy::Options::new());
    writer.write_all(b"one").and_then(|()| writer.flush()).unwrap();
    assert_eq!(child.wait_with_output().unwrap().succeeds(), b"ne");
}
