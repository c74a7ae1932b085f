//! `--bit-text`

use crate::support::{Folder, Outcome, noise};

/// Digits of which one in sixteen is a 1.
fn digits(len: usize) -> Vec<u8> {
    noise(len).iter().map(|&byte| b'0' + u8::from(byte < 16)).collect()
}

#[test]
fn any_number_of_digits_comes_back() {
    let folder = Folder::with(&[]);
    for len in (0..=17).chain([1000, 1 << 20, (2 << 20) + 3]) {
        let digits = digits(len);
        let text = digits.chunks(61).collect::<Vec<_>>().join(&b"\r\n"[..]);
        let frame = folder.filter("compress --bit-text", &text).succeeds();
        // The entropy is 0.337 bits a digit.
        assert!(frame.len() <= 30 + len * 37 / 800, "{len} digits in {} bytes", frame.len());
        assert!(folder.filter("decompress", &frame).succeeds() == digits, "{len}");
    }
}

#[test]
fn files_are_read_as_people_save_them() {
    for text in [
        &b"0110"[..],
        b"\xEF\xBB\xBF01\r\n10\r\n",
        b"\xFF\xFE0\x001\0\r\0\n\x001\x000\0",
        b"\x000\x001\0\xA0\x001\x000",
        b"0,0;1,0\r\n\"1\";0.000000e+00;;\r\n",
        b"0,1,\r1\t0\r\x1A",
        b"\n  0\xC2\xA01 1 0  \n\n",
    ] {
        for codec in tansy::Codec::ALL {
            let folder = Folder::with(&[("a", text)]);
            folder.run(&format!("compress --bit-text --codec {codec} a")).succeeds();
            assert_eq!(folder.decode("a.ans"), b"0110", "{}", text.escape_ascii());
        }
    }
}

#[test]
fn another_character_is_named_and_leaves_no_file() {
    let late = [digits(3 << 20), b"\n01O".to_vec()].concat();
    let folder = Folder::with(&[("a", b"01\r\n1:0"), ("b", &late)]);
    for command in ["compress", "compress --flush-every line", "analyze --plot p.svg"] {
        let run = |name| folder.run(&format!("{command} --bit-text {name}"));
        run("a").exits(1, "tansy: a: line 2, column 2: ':' (U+003A) is not 0, 1");
        run("b").exits(1, "tansy: b: line 2, column 3: 'O' (U+004F) is not 0, 1");
    }
    assert_eq!(folder.names(), ["a", "b"]);
}

#[test]
fn verbose_counts_bits() {
    let folder = Folder::with(&[("a", &b"0 0 0 1\n".repeat(250)), ("empty", b"\n")]);
    for options in ["", "--flush-every line"] {
        let run = |name| folder.run(&format!("compress -cv --bit-text {options} {name}"));
        run("a").exits(0, "(1,000 bits in ");
        run("a").exits(0, "bit entropy 812 bits (0.811 bits/bit)");
        run("empty").exits(0, "(0 bits)");
    }
}
