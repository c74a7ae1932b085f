//! Failures name the file and the cause, exit 1, and leave every file as it was.

use std::fs;

use crate::support::{Folder, Outcome, skewed};

#[test]
fn a_frame_cut_anywhere_leaves_no_output() {
    let frame = tansy::compress(&skewed(300));
    let folder = Folder::with(&[]);
    for len in 0..frame.len() {
        folder.write("a.ans", &frame[..len]);
        let cause = if len == 0 { "the input is empty" } else { "truncated" };
        folder.run("decompress a.ans").exits(1, &format!("tansy: a.ans: {cause}"));
        assert_eq!(folder.names(), ["a.ans"]);
    }
}

#[test]
fn any_flipped_bit_gives_no_output_or_the_right_one() {
    let data = skewed(200);
    let frame = tansy::compress(&data);
    let folder = Folder::with(&[]);
    let name = |bit| format!("{bit}.ans");
    let bits = 0..frame.len() * 8;
    for bit in bits.clone() {
        let mut damaged = frame.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        folder.write(name(bit), &damaged);
    }
    let run = folder.command("decompress").args(bits.clone().map(name)).output().unwrap();
    let stderr = String::from_utf8(run.stderr.clone()).unwrap();
    run.exits(1, "checksum mismatch");
    let mut kept = 0;
    for bit in bits.clone() {
        let output = fs::read(folder.path(bit.to_string())).ok();
        let refused = stderr.contains(&format!("tansy: {bit}.ans: "));
        assert_eq!(output.as_ref(), (!refused).then_some(&data), "bit {bit}");
        kept += usize::from(!refused);
    }
    assert_eq!(folder.names().len(), bits.len() + kept);
}

#[test]
fn late_damage_keeps_the_file_that_would_be_replaced() {
    let mut frame = tansy::compress(&skewed(5 << 20));
    *frame.last_mut().unwrap() ^= 1;
    let folder = Folder::with(&[("a", b"precious"), ("a.ans", &frame)]);
    folder.run("decompress -f a.ans").exits(1, "tansy: a.ans: ");
    assert_eq!(folder.read("a"), b"precious");
    assert_eq!(folder.names(), ["a", "a.ans"]);
}

#[test]
fn other_data_is_called_that() {
    let trailing = [tansy::compress(b"one"), b"plain text".to_vec()].concat();
    let folder = Folder::with(&[("a.ans", b"plain text"), ("b.ans", &trailing)]);
    for command in ["decompress", "test", "info"] {
        folder.run(&format!("{command} a.ans")).exits(1, "tansy: a.ans: not a Tansy frame\n");
        folder.run(&format!("{command} b.ans")).exits(1, "tansy: b.ans: trailing garbage");
    }
    assert_eq!(folder.names(), ["a.ans", "b.ans"]);
}

#[test]
#[cfg(unix)]
fn one_failure_does_not_stop_the_other_files() {
    let folder = Folder::with(&[("a", b"one"), ("b", b"two")]);
    fs::create_dir(folder.path("dir")).unwrap();
    let messages = "tansy: gone: No such file or directory\ntansy: dir: is a folder\n";
    folder.run("compress a gone dir b").exits(1, messages);
    assert_eq!(folder.names(), ["a", "a.ans", "b", "b.ans", "dir"]);
    assert_eq!(folder.decode("b.ans"), b"two");

    fs::create_dir(folder.path("dir/a.ans")).unwrap();
    folder.run("compress -f a -o dir").exits(1, "tansy: dir/a.ans: is a folder\n");
    folder.run("compress a -o gone/a").exits(1, "tansy: gone/a: No such file or directory\n");
    folder.run("compress a -o gone/").exits(1, "tansy: gone/: ");
    assert_eq!(folder.names(), ["a", "a.ans", "b", "b.ans", "dir"]);
}

#[test]
fn an_existing_file_needs_force() {
    let folder = Folder::with(&[("a", b"new"), ("a.ans", b"old")]);
    folder.run("compress a").exits(1, "tansy: a.ans: already exists; use -f");
    assert_eq!(folder.read("a.ans"), b"old");
    folder.run("compress -f a").succeeds();
    assert_eq!(folder.decode("a.ans"), b"new");
}

#[test]
fn no_input_is_overwritten_even_by_force() {
    let folder = Folder::with(&[("a", b"one"), ("a.ans", b"two")]);
    folder.run("compress -f a -o ./a").exits(1, "tansy: ./a: is the same file as the input a\n");
    folder.run("compress -f a a.ans").exits(1, "a.ans: is the same file as the input a.ans\n");
    assert_eq!([folder.read("a"), folder.read("a.ans")], [b"one", b"two"]);
}

#[test]
fn an_unknown_suffix_needs_a_named_output() {
    let frame = tansy::compress(b"one");
    let folder = Folder::with(&[("a.bin", &frame), (".ans", &frame)]);
    folder.run("decompress a.bin").exits(1, "tansy: a.bin: does not end in .ans");
    folder.run("decompress .ans").exits(1, "tansy: .ans: has no name before .ans");
    folder.run("decompress a.bin -o out").succeeds();
    assert_eq!(folder.read("out"), b"one");
}

#[test]
fn max_output_is_exact() {
    let folder = Folder::with(&[("a.ans", &tansy::compress(&[0; 2048]))]);
    for command in ["decompress", "test"] {
        let message = "tansy: a.ans: the output would exceed the limit of 2047 bytes";
        folder.run(&format!("{command} a.ans --max-output 2.047kB")).exits(1, message);
    }
    assert_eq!(folder.names(), ["a.ans"]);
    folder.run("decompress a.ans --max-output 2K").succeeds();
    assert_eq!(folder.read("a"), [0; 2048]);
}
