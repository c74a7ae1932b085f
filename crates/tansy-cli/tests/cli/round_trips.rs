//! The ordinary ways to compress and decompress.

use std::fs;

use tansy::{Backend, Codec, Compressor, Context, Options};

use crate::support::{Folder, Outcome, noise, skewed};

/// What the library writes under the command's default options.
fn by_default(data: &[u8]) -> Vec<u8> {
    Compressor::new(Options::new().context(Context::Auto)).compress(data)
}

#[test]
fn files_come_back_and_sources_stay() {
    let around_a_read = [(1 << 20) - 1, 1 << 20, (1 << 20) + 1, (2 << 20) + 1].map(skewed);
    for data in [vec![], vec![7], vec![0; 100_000], noise(5000)].iter().chain(&around_a_read) {
        let folder = Folder::with(&[("a.txt", data)]);
        assert_eq!(folder.run("compress a.txt").succeeds(), b"");
        assert_eq!(folder.names(), ["a.txt", "a.txt.ans"]);
        assert!(folder.read("a.txt.ans") == by_default(data), "{} bytes", data.len());

        fs::remove_file(folder.path("a.txt")).unwrap();
        folder.run("decompress a.txt.ans").succeeds();
        assert_eq!(folder.names(), ["a.txt", "a.txt.ans"]);
        assert!(folder.read("a.txt") == *data, "{} bytes", data.len());
    }
}

#[test]
fn works_as_a_filter() {
    let (folder, data) = (Folder::with(&[]), skewed(300_000));
    for arguments in ["", "-", "-c", "-o -"] {
        let packed = folder.filter(&format!("compress {arguments}"), &data).succeeds();
        assert!(packed == by_default(&data));
        assert!(folder.filter(&format!("decompress {arguments}"), &packed).succeeds() == data);
    }
    assert_eq!(folder.names(), [""; 0]);
}

#[test]
fn several_files_join_on_standard_output() {
    let folder = Folder::with(&[("a", b"one, "), ("b", b"three")]);
    let packed = folder.filter("compress -c a - b", b"two, ").succeeds();
    assert_eq!(folder.filter("decompress", &packed).succeeds(), b"one, two, three");
}

#[test]
fn threads_and_back_ends_write_the_same_bytes() {
    let data = skewed(10 << 20);
    let (folder, packed) = (Folder::with(&[("a", &data)]), by_default(&data));
    folder.write("a.ans", &packed);
    for (backend, threads) in Backend::available().flat_map(|b| [(b, 0), (b, 3)]) {
        let run = |arguments| {
            let mut command = folder.command(&format!("{arguments} --threads {threads}"));
            command.env("TANSY_BACKEND", backend.to_string()).output().unwrap().succeeds()
        };
        assert!(run("compress -c a") == packed, "{backend}, {threads} threads");
        assert!(run("decompress -c a.ans") == data, "{backend}, {threads} threads");
    }
}

#[test]
fn options_reach_the_library() {
    let data = skewed(20_000);
    let folder = Folder::with(&[("a", &data)]);
    for &codec in Codec::ALL {
        let expected = Compressor::new(Options::new().codec(codec).checksum(false)).compress(&data);
        let packed = folder.run(&format!("compress -c a --no-checksum --codec {codec}")).succeeds();
        assert!(packed == expected, "{codec}");
    }
}

#[test]
fn verbose_shows_the_size_beside_the_entropy() {
    // Shares of 1/2, 1/4, 1/8 and 1/8 make 1.75 bits a byte.
    let data = b"aaaabbcd".repeat(400_000);
    let folder = Folder::with(&[("a", &data), ("empty", b"")]);
    let len = indicatif::HumanCount(folder.run("-c a").succeeds().len() as u64);
    let entropy = "; order-0 entropy 700,000 bytes (1.750 bits/byte)\n";
    folder.run("compress -v a").exits(0, &format!("a: 3,200,000 -> {len} bytes ("));
    folder.run("compress -vf a").exits(0, entropy);
    folder.run("decompress -vf a.ans").exits(0, &format!("a.ans: {len} -> 3,200,000 bytes\n"));
    let len = tansy::compress(b"").len();
    folder.run("compress -v empty").exits(0, &format!("empty: 0 -> {len} bytes\n"));
    folder.run("compress -v -q -f a").succeeds();
}

#[test]
fn test_checks_and_writes_no_file() {
    let folder = Folder::with(&[("good", &tansy::compress(&skewed(1234))), ("bad", b"plain text")]);
    let stdout = folder.run("test bad good").exits(1, "tansy: bad: not a Tansy frame\n");
    assert_eq!(stdout, b"good: OK, 1,234 bytes\n");
    assert_eq!(folder.run("test -q good").succeeds(), b"");
    assert_eq!(folder.names(), ["bad", "good"]);
}
