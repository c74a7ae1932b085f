//! The Windows counterparts of the functions in `unix.rs`.

use std::fs::File;
use std::io;
use std::os::windows::fs::OpenOptionsExt;
pub use std::os::windows::io::AsHandle as Stream;
use std::path::Path;

pub fn as_file(stream: impl Stream) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// Files and pipes always block here, so there is nothing to wait for.
pub fn wait_until_readable(_: &impl Stream) -> io::Result<()> {
    Err(io::ErrorKind::WouldBlock.into())
}

pub use wait_until_readable as wait_until_writable;

/// Closing a handle reports no failed write, so there is no error to pass on.
pub fn close(file: File) -> io::Result<()> {
    drop(file);
    Ok(())
}

/// The standard library has none. Its plain rename takes long paths and keeps attributes.
pub fn rename_exclusive(_: &Path, _: &Path) -> Option<io::Result<()>> {
    None
}

pub fn sync_folder(folder: &Path) -> io::Result<()> {
    /// Without it a folder cannot be opened.
    const FILE_FLAG_BACKUP_SEMANTICS: u32 = 0x0200_0000;
    File::options().write(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(folder)?.sync_all()
}
