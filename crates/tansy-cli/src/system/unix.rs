//! System calls for Unix. This is the command's only file with `unsafe`.

#![allow(unsafe_code)]

use std::ffi::c_int;
use std::fs::{self, File};
pub use std::os::fd::AsFd as Stream;
use std::os::fd::IntoRawFd;
use std::path::Path;
use std::{io, mem, ptr};

use rustix::event::{PollFd, PollFlags, poll};

/// A standard stream as a plain file: it has metadata, and no buffer to copy through or wait in.
pub fn as_file(stream: impl Stream) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

pub fn wait_until_readable(stream: &impl Stream) -> io::Result<()> {
    wait(stream, PollFlags::IN)
}

pub fn wait_until_writable(stream: &impl Stream) -> io::Result<()> {
    wait(stream, PollFlags::OUT)
}

fn wait(stream: &impl Stream, event: PollFlags) -> io::Result<()> {
    rustix::io::retry_on_intr(|| poll(&mut [PollFd::new(stream, event)], None))?;
    Ok(())
}

/// Closes a file and, unlike `drop`, reports a failure. NFS may tell of a full disk only here.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: `into_raw_fd` gives up the only owner of the descriptor, so nothing uses it again.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 {
        Ok(())
    } else {
        Err(io::Error::last_os_error())
    }
}

/// Renames in one step that fails if `to` exists. `None` if the file system has no such step.
pub fn rename_exclusive(from: &Path, to: &Path) -> Option<io::Result<()>> {
    let settled = |result: &io::Result<()>| match result {
        Ok(()) => true,
        Err(error) => error.kind() == io::ErrorKind::AlreadyExists,
    };
    #[cfg(any(target_os = "linux", target_os = "android", target_vendor = "apple"))]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        let renamed = renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE).map_err(Into::into);
        if settled(&renamed) {
            return Some(renamed);
        }
    }
    Some(fs::hard_link(from, to).map(|()| drop(fs::remove_file(from)))).filter(settled)
}

/// Writes a folder's list of names to the disk.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder)?.sync_all() {
        // This file system has no such step for folders.
        Err(error) if matches!(error.raw_os_error(), Some(libc::EINVAL | libc::ENOTSUP)) => Ok(()),
        result => result,
    }
}

/// Whether `signal` is set to be ignored, as `nohup` sets `SIGHUP`.
pub fn is_ignored(signal: c_int) -> bool {
    // SAFETY: the struct holds only integers and optional pointers, for which zero is valid.
    let mut action: libc::sigaction = unsafe { mem::zeroed() };
    // SAFETY: with no new action the call changes nothing, and writes only to `action`.
    let status = unsafe { libc::sigaction(signal, ptr::null(), &mut action) };
    status == 0 && action.sa_sigaction == libc::SIG_IGN
}
