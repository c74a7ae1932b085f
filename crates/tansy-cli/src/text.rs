//! Wording and printing that the subcommands share.

use std::fmt::{Display, Write as _};
use std::io::{self, Write as _};
use std::path::Path;

use indicatif::HumanCount;

use crate::blocking::Blocking;

pub const STDIN: &str = "standard input";
pub const STDOUT: &str = "standard output";

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic when that is closed.
pub fn note(line: impl Display) {
    let _ = Blocking(io::stderr()).write_all(format!("{line}\n").as_bytes());
}

/// A path that is safe to show: control characters and bytes that are not UTF-8 are escaped.
pub fn path(path: &Path) -> String {
    if path.as_os_str().is_empty() {
        return "''".to_owned();
    }
    let mut shown = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        for c in chunk.valid().chars() {
            if c.is_control() { shown.extend(c.escape_default()) } else { shown.push(c) }
        }
        let _ = write!(shown, "{}", chunk.invalid().escape_ascii());
    }
    shown
}

/// An error's message without the "(os error 2)" that Rust adds.
pub fn io_error(error: &io::Error) -> String {
    let message = error.to_string();
    message.split(" (os error ").next().unwrap_or_default().to_owned()
}

/// Such as "1 frame" or "1,024 bytes".
pub fn count(n: u64, noun: &str) -> String {
    format!("{} {noun}{}", HumanCount(n), if n == 1 { "" } else { "s" })
}

/// `part` as a percentage of `whole`, unless that is nothing.
pub fn percent(part: u64, whole: u64) -> Option<String> {
    (whole > 0).then(|| format!("{:.2}%", 100.0 * part as f64 / whole as f64))
}
