//! `--rm`: deletes an input whose output is safely on the disk.

use std::fs::{self, Metadata};
use std::path::Path;

use crate::error::Cause;
use crate::identity::FileId;

/// An input that may be deleted, as it was before it was read.
#[derive(Debug)]
pub struct Removable<'a> {
    path: &'a Path,
    opened: Metadata,
}

impl<'a> Removable<'a> {
    /// Only a regular file under its own name is one: not a device, a pipe, or a link such as
    /// `/dev/stdin`.
    pub fn new(path: &'a Path, regular: Option<&Metadata>) -> Option<Self> {
        regular.filter(|_| !path.is_symlink()).map(|opened| Self { path, opened: opened.clone() })
    }

    /// Fails if the file was written to or replaced meanwhile, since the output lacks that.
    pub fn remove(self) -> Result<(), Cause> {
        let version = |file: &Metadata| (FileId::of(file), file.len(), file.modified().ok());
        let now = fs::symlink_metadata(self.path).map_err(Cause::NotRemoved)?;
        if version(&now) != version(&self.opened) {
            return Err(Cause::Changed);
        }
        fs::remove_file(self.path).map_err(Cause::NotRemoved)
    }
}
