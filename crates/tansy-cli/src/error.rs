//! What can go wrong, how it is worded, and the exit status that follows.

use std::io;

use crate::text;

pub type Result<T> = std::result::Result<T, Error>;

/// The exit status. The worst of several is the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success = 0,
    Failure = 1,
    Usage = 2,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The command cannot work as it was given, whatever the files hold.
    #[error("{0}")]
    Usage(String),
    /// One file failed; others may still work.
    #[error("{name}: {cause}")]
    File { name: String, cause: Cause },
}

/// Why a file failed.
#[derive(Debug, thiserror::Error)]
pub enum Cause {
    /// The system's error, or the library's when the data is at fault.
    #[error("{}", text::io_error(.0))]
    Io(#[from] io::Error),
    #[error("is a folder")]
    Folder,
    #[error("already exists; use -f to overwrite it")]
    Exists,
    #[error("is a link to nothing")]
    DanglingLink,
    #[error("is the same file as the input {0}")]
    IsInput(String),
    #[error("does not end in .ans; name the output with -o, or use -c")]
    UnknownSuffix,
    #[error("has no name before .ans; name the output with -o, or use -c")]
    OnlySuffix,
    #[error("has no name to take into a folder; give -o a file's name")]
    Unnamed,
    #[error("would overwrite the output of an earlier input")]
    SharesOutput,
    #[error("not removed, since it changed while it was read")]
    Changed,
    #[error("not removed: {}", text::io_error(.0))]
    NotRemoved(io::Error),
    #[error("the range goes past the end of the data, which is {} long", text::count(*.0, "byte"))]
    PastEnd(u64),
    #[error("will not write compressed data to a terminal; use -o, redirect it, or force with -f")]
    WritesToTerminal,
    #[error("will not read compressed data from a terminal; name a file, or redirect one")]
    ReadsFromTerminal,
    #[error("{0} did not give the data back, which is a bug in tansy")]
    RoundTrip(String),
}

impl Error {
    pub fn file(name: &str, cause: impl Into<Cause>) -> Self {
        Self::File { name: name.to_owned(), cause: cause.into() }
    }

    /// Tells the user, and returns the status to exit with.
    pub fn report(self) -> Status {
        let status = match &self {
            // The reader has all that it wants, as in `tansy decompress -c big.ans | head`.
            Self::File { cause: Cause::Io(e), .. } if e.kind() == io::ErrorKind::BrokenPipe => {
                return Status::Success;
            }
            Self::File { .. } => Status::Failure,
            Self::Usage(_) => Status::Usage,
        };
        text::note(format_args!("tansy: {self}"));
        status
    }
}

/// Attaches a file's name to a failure.
pub trait Blame<T> {
    fn blame(self, name: &str) -> Result<T>;
}

impl<T, E: Into<Cause>> Blame<T> for std::result::Result<T, E> {
    fn blame(self, name: &str) -> Result<T> {
        self.map_err(|cause| Error::file(name, cause))
    }
}
