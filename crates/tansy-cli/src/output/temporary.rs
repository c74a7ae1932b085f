//! A private file that is either renamed into place or deleted.
//!
//! Paths stay as relative as they were given. An absolute one may be too long, or lead through a
//! folder that we may not search.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crate::error::Cause;
use crate::{signals, system};

const PREFIX: &str = ".tansy-";
const RANDOM_LEN: usize = 6;
const ATTEMPTS: usize = 1000;

#[derive(Debug)]
pub struct Temporary {
    path: PathBuf,
    destination: PathBuf,
    replace: bool,
}

impl Temporary {
    /// Creates a file in the folder of `destination`, since a rename cannot cross file systems.
    pub fn beside(destination: &Path, replace: bool) -> io::Result<(File, Self)> {
        let mut doomed = signals::doomed_file();
        // The name is not built on the destination's, which may be as long as a name can be.
        let (file, path) = match create_beside(destination, PREFIX, RANDOM_LEN) {
            // The whole path is near the limit, so only a name as short as the destination's fits.
            Err(error) if error.kind() == io::ErrorKind::InvalidFilename => {
                create_beside(destination, "", destination.file_name().ok_or(error)?.len())
            }
            created => created,
        }?;
        *doomed = Some(path.clone());
        Ok((file, Self { path, destination: destination.to_owned(), replace }))
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
    }

    /// Moves the file into place. Unless it may replace one, no file that is there gets lost.
    pub fn rename(&self) -> Result<(), Cause> {
        let mut doomed = signals::doomed_file();
        let (from, to) = (&self.path, &self.destination);
        let renamed = if self.replace {
            fs::rename(from, to)
        } else {
            system::rename_exclusive(from, to).unwrap_or_else(|| reserve_and_rename(from, to))
        };
        renamed.map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => Cause::Exists,
            _ => error.into(),
        })?;
        *doomed = None;
        Ok(())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if let Some(path) = signals::doomed_file().take_if(|path| *path == self.path) {
            let _ = fs::remove_file(path);
        }
    }
}

fn create_beside(destination: &Path, prefix: &str, len: usize) -> io::Result<(File, PathBuf)> {
    let folder = destination.parent().unwrap_or(Path::new(""));
    for _ in 0..ATTEMPTS {
        let random: String = (0..len).map(|_| fastrand::alphanumeric()).collect();
        let path = folder.join(format!("{prefix}{random}"));
        if path == destination {
            continue;
        }
        match create_private(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            created => return Ok((created?, path)),
        }
    }
    Err(io::Error::other("found no free name for a temporary file"))
}

fn create_private(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create_new(true).open(path)
}

/// Claims the name with an empty file, which any file system can do in one step, and replaces that.
fn reserve_and_rename(from: &Path, to: &Path) -> io::Result<()> {
    drop(create_private(to)?);
    fs::rename(from, to).inspect_err(|_| drop(fs::remove_file(to)))
}
