//! `tansy [OPTIONS] [FILE]...` with no command, `-o DIR`, and `--rm`.

use std::fs;

use crate::support::{Folder, Outcome, skewed};

#[test]
fn flags_choose_the_command() {
    let data = skewed(10_000);
    let folder = Folder::with(&[("a", &data), ("b", b"two")]);
    folder.run("a b").succeeds();
    assert_eq!(folder.read("a.ans"), folder.run("compress -c a").succeeds());
    assert_eq!(folder.run("-dc a.ans").succeeds(), data);
    for arguments in ["-t b.ans", "-dt b.ans"] {
        assert_eq!(folder.run(arguments).succeeds(), b"b.ans: OK, 3 bytes\n");
    }
    folder.run("-t b").exits(1, "b: not a Tansy frame");
    folder.run("-d b.ans").exits(1, "b: already exists");
    folder.write("b", b"old");
    folder.run("b.ans -dkf").succeeds();
    assert_eq!(folder.read("b"), b"two");
    assert_eq!(folder.names(), ["a", "a.ans", "b", "b.ans"]);
}

#[test]
fn it_is_a_filter_that_only_needs_d_to_turn_round() {
    let (folder, data) = (Folder::with(&[]), skewed(10_000));
    for options in ["", "-", "-T2 --codec tans --no-checksum"] {
        let frame = folder.filter(options, &data).succeeds();
        assert_eq!(frame, folder.filter(&format!("compress {options}"), &data).succeeds());
        assert_eq!(folder.filter(&format!("{options} -d"), &frame).succeeds(), data);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn tar_uses_it_both_ways() {
    let data = skewed(100_000);
    let folder = Folder::with(&[("a", &data)]);
    folder.shell("tar -I \"$TANSY\" -cf t.ans a && rm a && tar -I \"$TANSY\" -xf t.ans").succeeds();
    assert_eq!(folder.read("a"), data);
    assert_eq!(folder.decode("t.ans")[512..][..data.len()], data);
}

#[test]
fn a_wrong_command_touches_no_file() {
    let folder = Folder::with(&[("a", b"one")]);
    for (arguments, message) in [
        ("compres a", "'compress'"),
        ("decompres", "'decompress'"),
        ("analyse --json a", "'analyze'"),
        ("-v compres a", "'compress'"),
        ("unpack a", "no file named 'unpack'"),
        ("-f decompress a", "put the command 'decompress' before its options"),
    ] {
        folder.run(arguments).exits(2, message);
    }
    assert_eq!(folder.names(), ["a"]);
    folder.run("gone").exits(1, "gone: No such file");
    folder.run("test.txt a").exits(1, "test.txt: No such file");
    assert_eq!(folder.decode("a.ans"), b"one");
}

#[test]
fn a_commands_name_wins_over_a_files() {
    let folder = Folder::with(&[("test", b"one"), ("info", b"two"), ("compres", b"three")]);
    let report = folder.filter("test", &tansy::compress(b"")).succeeds();
    assert_eq!(report, b"standard input: OK, 0 bytes\n");
    for arguments in ["./test", "-- info", "compres"] {
        folder.run(arguments).succeeds();
    }
    assert_eq!(folder.names(), ["compres", "compres.ans", "info", "info.ans", "test", "test.ans"]);
}

#[test]
fn any_flag_may_be_repeated() {
    let folder = Folder::with(&[("a.ans", &tansy::compress(b"one"))]);
    for arguments in ["test -q -q", "test -T1 -T2", "info --json --json", "-d -d -cc", "-tt"] {
        folder.run(&format!("{arguments} a.ans")).succeeds();
    }
}

#[test]
fn a_folder_takes_several_outputs() {
    let folder = Folder::with(&[("a", b"one")]);
    ["in", "out", "back"].iter().for_each(|name| fs::create_dir(folder.path(name)).unwrap());
    folder.write("in/a", b"other");
    folder.write("in/b", b"two");
    folder.run("-f in/b a in/a -o out").exits(2, "a and in/a would both be written to out");
    assert_eq!(fs::read_dir(folder.path("out")).unwrap().count(), 0);
    folder.run("compress a in/b -o out").succeeds();
    folder.run("decompress out/a.ans out/b.ans -o back/").succeeds();
    assert_eq!([folder.read("back/a"), folder.read("back/b")], [b"one", b"two"]);
    folder.run("a -o out").exits(1, "a.ans: already exists");
    folder.run("-o out").exits(1, "standard input: has no name");
}

#[test]
fn rm_removes_only_what_has_a_whole_output() {
    let frame = tansy::compress(&skewed(1000));
    let folder = Folder::with(&[("a", b"one"), ("cut.ans", &frame[..100])]);
    folder.run("--rm a").succeeds();
    assert_eq!(folder.names(), ["a.ans", "cut.ans"]);
    folder.run("decompress --rm cut.ans a.ans").exits(1, "tansy: cut.ans: ");
    assert_eq!(folder.names(), ["a", "cut.ans"]);
    folder.run("--rm -c a").exits(0, "a: not removed, since its output is not a new file");
    folder.run("--rm -k a").succeeds();
    folder.run("--rm a").exits(1, "a.ans: already exists");
    for arguments in ["--rm -f --bit-text a", "--rm -t a.ans"] {
        folder.run(arguments).exits(2, "--rm cannot be used with");
    }
    assert_eq!(folder.names(), ["a", "a.ans", "cut.ans"]);
    folder.run("-k --rm -f a").succeeds();
    assert_eq!(folder.names(), ["a.ans", "cut.ans"]);
    assert_eq!(folder.decode("a.ans"), b"one");
}
