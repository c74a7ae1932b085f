//! `--bit-text`: from a text of 0s and 1s, as people save it, to the bare ASCII digits.

mod scanner;
mod unicode;

use std::io::{self, Read};

use scanner::{Fault, Scanner};

const BUFFER_LEN: usize = 64 << 10;

/// Reads the digits of a text of any length, without waiting for more than it hands on.
/// A fault comes after all the digits before it.
pub struct BitText<R> {
    inner: R,
    bytes: Vec<u8>,
    decoder: unicode::Decoder,
    text: String,
    scanner: Scanner,
    /// How the text ended, once it has.
    end: Option<Result<(), Fault>>,
}

impl<R: Read> BitText<R> {
    pub fn new(inner: R) -> Self {
        Self {
            inner,
            bytes: vec![0; BUFFER_LEN],
            decoder: unicode::Decoder::default(),
            text: String::new(),
            scanner: Scanner::default(),
            end: None,
        }
    }

    /// Also gives one line feed for each line end, of whatever kind.
    pub fn with_line_ends(inner: R) -> Self {
        let mut text = Self::new(inner);
        text.scanner.keeps_line_ends = true;
        text
    }

    fn scan(&mut self, len: usize) -> Result<(), Fault> {
        self.text.clear();
        let decoded = self.decoder.decode(&self.bytes[..len], &mut self.text);
        self.scanner.scan(&self.text)?;
        decoded.map_err(|malformed| self.scanner.place.fault(malformed))?;
        if len == 0 { self.scanner.end_line() } else { Ok(()) }
    }
}

impl<R: Read> Read for BitText<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.scanner.digits.is_empty() {
            match &self.end {
                Some(Ok(())) => return Ok(0),
                Some(Err(fault)) => {
                    return Err(io::Error::new(io::ErrorKind::InvalidData, fault.clone()));
                }
                None => {
                    let len = self.inner.read(&mut self.bytes)?;
                    let scanned = self.scan(len);
                    self.end = (len == 0 || scanned.is_err()).then_some(scanned);
                }
            }
        }
        self.scanner.digits.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives one byte to each read.
    struct Trickle<'a>(&'a [u8]);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(&mut buffer[..1])
        }
    }

    fn read(bytes: &[u8]) -> Result<String, String> {
        let all = |inner: &mut dyn Read| {
            io::read_to_string(BitText::with_line_ends(inner)).map_err(|error| error.to_string())
        };
        let whole = all(&mut &*bytes);
        assert_eq!(all(&mut Trickle(bytes)), whole, "{bytes:02X?}");
        whole
    }

    fn in_every_encoding(text: &str) -> impl Iterator<Item = Vec<u8>> {
        [text.to_owned(), format!("\u{FEFF}{text}")].into_iter().flat_map(|text| {
            [
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
                text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
                text.into_bytes(),
            ]
        })
    }

    #[test]
    fn every_encoding_gives_the_same_digits_and_faults() {
        for (text, expected) in [
            ("", Ok("")),
            ("1", Ok("1")),
            ("01\r\n1\r0\n\n1", Ok("01\n1\n0\n\n1")),
            ("\u{A0}0, 1\t1\u{202F}0\u{3000}\u{FEFF}1\x1A\r\n", Ok("01101\n")),
            (
                "01\r\n1\u{A0}2",
                Err("line 2, column 3: '2' (U+0032) is not 0, 1, a space or a comma"),
            ),
            ("0\r\r🙂", Err("line 3, column 1: '🙂' (U+1F642) is not 0, 1, a space or a comma")),
            ("01\x1A\n1", Err("line 1, column 3: Ctrl-Z (U+001A) before the last digit")),
        ] {
            for bytes in in_every_encoding(text) {
                assert_eq!(read(&bytes), expected.map(String::from).map_err(String::from));
            }
        }
    }

    #[test]
    fn spreadsheet_cells_are_one_digit_each() {
        for (text, digits) in [
            ("1;0;1\r\n0;1;1", "101\n011"),
            ("\"1\",\"0\", \"0110\"\t\"1\"", "1001101"),
            ("1.0,0.0 1.\t0.00", "1010"),
            ("1.000000e+00,0.000000000000000000E-000 1e0 0E-12", "1010"),
            ("1,0;0,0;1,00\n0,000 ; 1,0", "101\n01"),
            ("1,0E+00;0,0E+00\n1,000000e+00", "10\n1"),
            ("\"1,0\";0,0\n\"1,0\",\"0,0\"", "10\n10"),
            ("1;0\n1,0\n1,00 1\n1,0.0\n1,\"0\"", "10\n10\n1001\n10\n10"),
            (",,1,0,,\n,,,\n;;1;0;;\n\"\",1,\"\"\n1\t\t0", "10\n\n10\n1\n10"),
        ] {
            for bytes in in_every_encoding(text) {
                assert_eq!(read(&bytes).as_deref(), Ok(digits), "{text}");
            }
        }
        let zeros = "0".repeat(5000);
        assert_eq!(read(format!("1,{zeros}").as_bytes()), Ok(format!("1{zeros}")));
    }

    #[test]
    fn a_cell_that_is_no_bit_is_named() {
        for (what, cases) in [
            ("an empty cell", &[("1,,0", 3), ("1,0, ,0", 6), ("1;;0", 3), ("1,\"\",0", 4)][..]),
            ("this number", &[("0.5", 1), ("1 10.0", 3), ("1.01", 1), ("1.0e+01", 1), ("1e", 1)]),
            ("this number", &[("1;0,1", 3), ("1,0.1", 3), ("1.0.0", 1), ("1e+,0", 1)]),
            ("in quotes or", &[("1,1;0", 2), ("1,0,1;0", 2), ("1;10,0", 5), ("\"1,0,1\"", 5)]),
            ("the quote is not closed", &[("1,\"0", 3), ("\"1\n\"", 1)]),
            ("quotes must", &[("1\"0\"", 2), ("\"1\"0", 4), ("\"1\"\"0\"", 4)]),
        ] {
            for (line, column) in cases {
                let error = read(format!("0\n{line}").as_bytes()).unwrap_err();
                assert!(error.starts_with(&format!("line 2, column {column}: {what}")), "{error}");
            }
        }
    }

    #[test]
    fn malformed_bytes_are_shown() {
        for (bytes, column, what) in [
            (&b"0101010101\xA01"[..], 11, "UTF-8 at 0xA0"),
            (b"0\xE2\x80", 2, "UTF-8 at 0xE280"),
            (b"\xEF\xBB", 1, "UTF-8 at 0xEFBB"),
            (b"0\x001\x000", 3, "UTF-16LE at 0x30"),
            (b"\x000\xD8\x00\x001", 2, "UTF-16BE at 0xD800"),
            (b"0\0\0\0\0\0\x11\0", 2, "UTF-32 at 0x00001100"),
            (b"0\0\0\x001", 2, "UTF-32 at 0x31"),
        ] {
            let expected =
                format!("line 1, column {column}: the text is not valid {what}; save it as UTF-8");
            assert_eq!(read(bytes), Err(expected));
        }
    }
}
