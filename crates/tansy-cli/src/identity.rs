//! Recognises a file under any of its names, so that no input is overwritten.

use std::collections::HashMap;
use std::fs::{self, File, Metadata};
use std::io;
use std::path::Path;

use crate::error::Cause;
use crate::input::Source;
use crate::system;

/// The device and inode, which hard links, symbolic links and open descriptors all share.
#[cfg(unix)]
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct FileId(u64, u64);

#[cfg(unix)]
impl FileId {
    pub fn of_path(path: &Path) -> Option<Self> {
        Self::of(&fs::metadata(path).ok()?)
    }

    pub fn of_file(file: &File) -> Option<Self> {
        Self::of(&file.metadata().ok()?)
    }

    /// Terminals, sockets and `/dev/null` have none: reading and writing them at once is harmless.
    pub fn of(metadata: &Metadata) -> Option<Self> {
        use std::os::unix::fs::{FileTypeExt, MetadataExt};
        let two_way = metadata.file_type().is_char_device() || metadata.file_type().is_socket();
        (!two_way).then(|| Self(metadata.dev(), metadata.ino()))
    }
}

/// The path with its links resolved.
#[cfg(not(unix))]
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct FileId(std::path::PathBuf);

#[cfg(not(unix))]
impl FileId {
    pub fn of_path(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().filter(Metadata::is_file)?;
        fs::canonicalize(path).ok().map(Self)
    }

    pub fn of_file(_: &File) -> Option<Self> {
        None
    }

    pub fn of(_: &Metadata) -> Option<Self> {
        None
    }
}

/// Every input of the run, since one file's output may be a later file's input.
#[derive(Debug)]
pub struct Inputs<'a>(HashMap<FileId, &'a Source>);

impl<'a> Inputs<'a> {
    pub fn new(sources: &'a [Source]) -> Self {
        let id = |source: &Source| match source {
            Source::Stdin => FileId::of_file(&system::as_file(io::stdin()).ok()?),
            Source::Path(path) => FileId::of_path(path),
        };
        Self(sources.iter().filter_map(|source| Some((id(source)?, source))).collect())
    }

    /// Fails if `output` is one of the inputs.
    pub fn protect_from(&self, output: Option<FileId>) -> Result<(), Cause> {
        match output.and_then(|id| self.0.get(&id)) {
            Some(Source::Stdin) => Err(Cause::IsInput("-".to_owned())),
            Some(source) => Err(Cause::IsInput(source.name())),
            None => Ok(()),
        }
    }
}
