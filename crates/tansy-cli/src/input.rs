//! Where bytes come from: a named file or standard input.

use std::borrow::Cow;
use std::ffi::OsString;
use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::PathBuf;

use crate::blocking::Blocking;
use crate::error::{Blame, Cause, Error, Result};
use crate::progress::Progress;
use crate::{system, text};

/// An input as the command line names it.
#[derive(Clone, Debug)]
pub enum Source {
    Stdin,
    Path(PathBuf),
}

impl From<OsString> for Source {
    fn from(argument: OsString) -> Self {
        if argument == "-" { Self::Stdin } else { Self::Path(argument.into()) }
    }
}

impl Source {
    pub fn name(&self) -> String {
        match self {
            Self::Stdin => text::STDIN.to_owned(),
            Self::Path(path) => text::path(path),
        }
    }

    /// The name as it was given, for JSON, which has its own escapes.
    pub fn argument(&self) -> Cow<'_, str> {
        match self {
            Self::Stdin => "-".into(),
            Self::Path(path) => path.to_string_lossy(),
        }
    }

    pub fn open(&self) -> Result<Input> {
        let name = self.name();
        let file = match self {
            Self::Stdin => system::as_file(io::stdin()),
            Self::Path(path) => File::open(path),
        }
        .blame(&name)?;
        let metadata = file.metadata().ok();
        if metadata.as_ref().is_some_and(Metadata::is_dir) {
            return Err(Error::file(&name, Cause::Folder));
        }
        let regular = metadata.filter(Metadata::is_file);
        Ok(Input { name, file, regular, bytes_read: 0, progress: None })
    }
}

/// An open input, which counts what is read from it.
#[derive(Debug)]
pub struct Input {
    name: String,
    file: File,
    regular: Option<Metadata>,
    bytes_read: u64,
    progress: Option<Progress>,
}

impl Input {
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The metadata, if this is a regular file.
    pub fn regular(&self) -> Option<&Metadata> {
        self.regular.as_ref()
    }

    pub fn bytes_read(&self) -> u64 {
        self.bytes_read
    }

    /// Nobody types a frame, so waiting for one would only look like a hang.
    pub fn refuse_terminal(&self) -> Result<()> {
        if self.file.is_terminal() {
            Err(Cause::ReadsFromTerminal).blame(&self.name)
        } else {
            Ok(())
        }
    }

    /// Shows a bar that follows the reading, until the input ends or is dropped.
    pub fn show_progress(&mut self) {
        if io::stderr().is_terminal() && !self.file.is_terminal() {
            let len = self.regular().map(Metadata::len).filter(|&len| len > 0);
            self.progress = Some(Progress::new(&self.name, len));
        }
    }
}

impl Seek for Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = Blocking(&self.file).read(buffer)?;
        self.bytes_read += len as u64;
        if len == 0 && !buffer.is_empty() {
            self.progress = None;
        } else if let Some(progress) = &self.progress {
            progress.advance_to(self.bytes_read);
        }
        Ok(len)
    }
}
