//! Where bytes go: standard output, a device or pipe, or a file that appears whole or not at all.

mod attributes;
mod temporary;

use std::fs::{self, File, FileType, Metadata};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use crate::blocking::Blocking;
use crate::error::{Blame, Cause, Result};
use crate::identity::{FileId, Inputs};
use crate::{system, text};
use temporary::Temporary;

/// More links in a row than any system follows.
const MAX_LINKS: usize = 256;

/// Writes to standard output, with an error where `print!` would panic.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = Blocking(io::stdout().lock());
    stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()).blame(text::STDOUT)
}

/// An output before it is opened.
#[derive(Debug)]
pub enum Target {
    Stdout,
    /// A path that the user gave. A symbolic link there is followed, as a shell's `>` would.
    Given(PathBuf),
    /// A path made from the input's. A link to a file there is replaced, and that file left alone.
    Derived(PathBuf),
}

impl Target {
    /// Opens the output. With `force` it may replace a file, though never one of `inputs`.
    pub fn open(&self, force: bool, inputs: &Inputs) -> Result<Output> {
        let (name, opened) = match self {
            Self::Stdout => (text::STDOUT.to_owned(), open_stdout(inputs)),
            Self::Given(path) => (text::path(path), open_given(path, force, inputs)),
            Self::Derived(path) => (text::path(path), open_path(path, force, inputs)),
        };
        let (file, temporary) = opened.blame(&name)?;
        Ok(Output { name, file, temporary, bytes_written: 0 })
    }
}

type Opened = std::result::Result<(File, Option<Temporary>), Cause>;

fn open_stdout(inputs: &Inputs) -> Opened {
    let file = system::as_file(io::stdout())?;
    inputs.protect_from(FileId::of_file(&file))?;
    Ok((file, None))
}

fn open_given(path: &Path, force: bool, inputs: &Inputs) -> Opened {
    if !path.is_symlink() {
        return open_path(path, force, inputs);
    }
    match fs::metadata(path) {
        Ok(metadata) if metadata.is_file() => {
            // `/dev/stdout` is such a link when the shell has redirected it to a file.
            let stdout = FileId::of_file(&system::as_file(io::stdout())?);
            if stdout.is_some() && stdout == FileId::of_path(path) {
                open_stdout(inputs)
            } else {
                open_path(&follow_links(path)?, force, inputs)
            }
        }
        Ok(_) => open_path(path, force, inputs),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Err(Cause::DanglingLink),
        Err(error) => Err(error.into()),
    }
}

/// Unlike `fs::canonicalize`, this leaves a relative path relative.
fn follow_links(link: &Path) -> io::Result<PathBuf> {
    let mut path = link.to_owned();
    for _ in 0..MAX_LINKS {
        if !fs::symlink_metadata(&path)?.is_symlink() {
            return Ok(path);
        }
        path = path.with_file_name(fs::read_link(&path)?);
    }
    Err(io::Error::other("too many links in a row"))
}

fn open_path(path: &Path, force: bool, inputs: &Inputs) -> Opened {
    inputs.protect_from(FileId::of_path(path))?;
    match fs::metadata(path).map(|metadata| metadata.file_type()) {
        Ok(kind) if kind.is_dir() => return Err(Cause::Folder),
        Ok(kind) if is_disk(kind) && !force => return Err(Cause::Exists),
        // Renaming over a device or a pipe would destroy it.
        Ok(kind) if !kind.is_file() => return Ok((File::options().write(true).open(path)?, None)),
        _ => {}
    }
    // This only saves wasted work. The rename at the end is what keeps a file from being replaced.
    match fs::symlink_metadata(path) {
        Ok(_) if !force => return Err(Cause::Exists),
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error.into()),
        _ => {}
    }
    let (file, temporary) = Temporary::beside(path, force)?;
    Ok((file, Some(temporary)))
}

#[cfg(unix)]
fn is_disk(kind: FileType) -> bool {
    std::os::unix::fs::FileTypeExt::is_block_device(&kind)
}

#[cfg(not(unix))]
fn is_disk(_: FileType) -> bool {
    false
}

/// How far a new file has got when [`Output::commit`] returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Durability {
    /// The system writes it to the disk in its own time.
    Cached,
    /// Its bytes and its name survive a power cut.
    Synced,
}

/// An open output, with no buffer. Dropping it without [`commit`](Self::commit) leaves no new file.
#[derive(Debug)]
pub struct Output {
    name: String,
    file: File,
    temporary: Option<Temporary>,
    bytes_written: u64,
}

impl Output {
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn bytes_written(&self) -> u64 {
        self.bytes_written
    }

    /// Whether this is a file of our own making: not standard output, a device or a pipe.
    pub fn is_new_file(&self) -> bool {
        self.temporary.is_some()
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// Whether this is a pipe, whose reader may be using the terminal.
    pub fn is_pipe(&self) -> bool {
        #[cfg(unix)]
        let is_pipe = |m: Metadata| std::os::unix::fs::FileTypeExt::is_fifo(&m.file_type());
        #[cfg(not(unix))]
        let is_pipe = |m: Metadata| !m.is_file();
        self.file.metadata().is_ok_and(is_pipe)
    }

    /// Gives a new file the permissions and time of `source`, or else those of any new file.
    pub fn inherit(&self, source: Option<&Metadata>) -> io::Result<()> {
        if self.is_new_file() { attributes::set(&self.file, source) } else { Ok(()) }
    }

    /// Closes the output, and gives a new file its name.
    pub fn commit(self, durability: Durability) -> Result<()> {
        let Self { name, file, temporary, .. } = self;
        let Some(temporary) = temporary else { return system::close(file).blame(&name) };
        let synced = durability == Durability::Synced;
        let written = if synced { file.sync_all() } else { Ok(()) };
        written.and(system::close(file)).blame(&name)?;
        temporary.rename().blame(&name)?;
        if synced { system::sync_folder(temporary.folder()).blame(&name) } else { Ok(()) }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = Blocking(&self.file).write(bytes)?;
        self.bytes_written += len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
