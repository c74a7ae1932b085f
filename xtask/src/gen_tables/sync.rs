//! Makes a folder hold exactly the generated files, or tells how it differs from them.

use std::{collections::BTreeMap, fmt, fs, io::ErrorKind, path::Path};

use anyhow::{Context, Result, ensure};

/// The first line of every generated file.
pub const HEADER: &str = "// Written by `cargo xtask gen-tables`. Do not edit.";

/// The text of each file, by name.
pub type Files = BTreeMap<String, String>;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Write,
    Check,
}

#[derive(Debug, PartialEq)]
pub enum Difference {
    Missing,
    LeftOver,
    /// The first line that differs, counted from 1, and both of its versions.
    Stale(usize, String, String),
}

impl Difference {
    /// What [`Mode::Write`] has done about it.
    pub fn remedy(&self) -> &'static str {
        if *self == Self::LeftOver { "removed" } else { "written" }
    }

    pub fn between(found: &[u8], expected: &str) -> Option<Self> {
        // Quoting shows a difference in line endings or spaces too.
        let quoted = |text: &str| {
            let lines = text.split_inclusive('\n').map(|line| format!("{line:?}"));
            lines.chain(["the end of the file".to_owned()]).collect::<Vec<_>>()
        };
        let pairs = quoted(&String::from_utf8_lossy(found)).into_iter().zip(quoted(expected));
        let (line, (found, expected)) = (1..).zip(pairs).find(|(_, (a, b))| a != b)?;
        Some(Self::Stale(line, found, expected))
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Missing => f.write_str("missing"),
            Self::LeftOver => f.write_str("left over; no generator writes it"),
            Self::Stale(line, found, expected) => {
                write!(f, "stale at line {line}\n  found    {found}\n  expected {expected}")
            }
        }
    }
}

/// Returns how the folder differed, by file name. A file that is right is not touched.
pub fn sync(folder: &Path, files: &Files, mode: Mode) -> Result<Vec<(String, Difference)>> {
    let mut differences = Vec::new();
    for (name, text) in files {
        let path = folder.join(name);
        let difference = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Some(Difference::Missing),
            found => Difference::between(&found.with_context(cannot("read", &path))?, text),
        };
        if mode == Mode::Write && difference.is_some() {
            fs::create_dir_all(folder).with_context(cannot("create", folder))?;
            fs::write(&path, text).with_context(cannot("write", &path))?;
        }
        differences.extend(difference.map(|difference| (name.clone(), difference)));
    }
    for name in visible_names(folder)?.into_iter().filter(|name| !files.contains_key(name)) {
        if mode == Mode::Write {
            remove_generated(&folder.join(&name))?;
        }
        differences.push((name, Difference::LeftOver));
    }
    Ok(differences)
}

/// In order, and without the hidden files that editors and file managers leave.
fn visible_names(folder: &Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    if folder.exists() {
        for entry in fs::read_dir(folder).with_context(cannot("list", folder))? {
            let name = entry.with_context(cannot("list", folder))?.file_name();
            names.push(name.to_string_lossy().into_owned());
        }
    }
    names.retain(|name| !name.starts_with('.'));
    names.sort();
    Ok(names)
}

/// Anything without the header may be someone's work, so it stays.
fn remove_generated(path: &Path) -> Result<()> {
    ensure!(
        fs::read(path).is_ok_and(|bytes| bytes.starts_with(HEADER.as_bytes())),
        "{} is not a generated file; move it out of that folder",
        path.display()
    );
    fs::remove_file(path).with_context(cannot("remove", path))
}

fn cannot(verb: &str, path: &Path) -> impl FnOnce() -> String {
    move || format!("cannot {verb} {}", path.display())
}

#[cfg(test)]
mod tests {
    use super::{Difference::*, *};

    #[test]
    fn a_check_names_every_difference_and_a_write_mends_them() {
        let temporary = tempfile::tempdir().unwrap();
        let folder = temporary.path().join("generated");
        let files: Files = ["a", "b", "c", "d"].map(|name| (name.into(), "1\n2\n".into())).into();
        let run = |mode| sync(&folder, &files, mode).unwrap();
        assert_eq!(run(Mode::Check).len(), 4);
        assert!(!folder.exists());
        run(Mode::Write);

        fs::write(folder.join("a"), b"1\n\xff\n").unwrap();
        fs::write(folder.join("b"), "").unwrap();
        fs::remove_file(folder.join("c")).unwrap();
        fs::write(folder.join("old"), HEADER).unwrap();
        let expected = [
            ("a".into(), Stale(2, "\"\u{fffd}\\n\"".into(), r#""2\n""#.into())),
            ("b".into(), Stale(1, "the end of the file".into(), r#""1\n""#.into())),
            ("c".into(), Missing),
            ("old".into(), LeftOver),
        ];
        assert_eq!(run(Mode::Check), expected);
        assert_eq!(run(Mode::Write), expected);
        assert_eq!(run(Mode::Check), []);
        assert_eq!(fs::read_to_string(folder.join("a")).unwrap(), "1\n2\n");
    }

    #[test]
    fn a_file_that_was_not_generated_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("notes.rs"), "mine").unwrap();
        let error = sync(folder.path(), &Files::new(), Mode::Write).unwrap_err();
        assert!(error.to_string().contains("notes.rs is not a generated file"));
        assert!(folder.path().join("notes.rs").exists());
    }
}
