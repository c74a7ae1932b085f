//! How an outcome reaches C: as a status, and a message that the thread keeps.

use std::{
    cell::Cell,
    ffi::{CStr, c_char},
    fmt::Display,
    io,
    panic::{self, AssertUnwindSafe},
};

use tansy::{model, rans, rans::latents};
use tansy_status::*;

/// The outcome of a call. Errors are below zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i32)]
pub enum tansy_status {
    /// The call did all that it was asked to.
    TANSY_OK = 0,
    /// A stream has more output than there was room for. Call again.
    TANSY_MORE = 1,
    /// A reader of a single frame has given all of it.
    TANSY_END = 2,
    /// A pointer, length, option, table or index is invalid, or the call is out of turn.
    TANSY_ERROR_ARGUMENT = -1,
    /// The output does not fit in `room` bytes.
    TANSY_ERROR_OUTPUT_TOO_SMALL = -2,
    /// The input, or what follows a frame in it, is not a frame.
    TANSY_ERROR_NOT_A_FRAME = -3,
    /// The input ends too soon.
    TANSY_ERROR_TRUNCATED = -4,
    /// The input is damaged, or was made with other tables.
    TANSY_ERROR_DAMAGED = -5,
    /// The frame is from a later release or needs a starting model. Damage can look like either.
    TANSY_ERROR_UNSUPPORTED = -6,
    /// The output would pass the limit of `tansy_options_set_max_output`.
    TANSY_ERROR_OUTPUT_LIMIT = -7,
    /// A byte to encode has a frequency of 0.
    TANSY_ERROR_UNKNOWN_SYMBOL = -8,
    /// There is no memory for a copy of the input.
    TANSY_ERROR_MEMORY = -9,
    /// A bug in Tansy. Free the call's handle, and use it no more.
    TANSY_ERROR_INTERNAL = -10,
}

const MESSAGES: [(tansy_status, &CStr); 13] = [
    (TANSY_OK, c"success"),
    (TANSY_MORE, c"there is more output"),
    (TANSY_END, c"the frame has ended"),
    (TANSY_ERROR_ARGUMENT, c"invalid argument"),
    (TANSY_ERROR_OUTPUT_TOO_SMALL, c"the output buffer is too small"),
    (TANSY_ERROR_NOT_A_FRAME, c"not a Tansy frame"),
    (TANSY_ERROR_TRUNCATED, c"the input is cut short"),
    (TANSY_ERROR_DAMAGED, c"the input is damaged"),
    (TANSY_ERROR_UNSUPPORTED, c"the frame needs a later Tansy or a starting model, or is damaged"),
    (TANSY_ERROR_OUTPUT_LIMIT, c"the output would exceed its limit"),
    (TANSY_ERROR_UNKNOWN_SYMBOL, c"the table gives no probability to a symbol"),
    (TANSY_ERROR_MEMORY, c"out of memory"),
    (TANSY_ERROR_INTERNAL, c"a bug in Tansy"),
];

const LAST_ERROR_LEN: usize = 256;

thread_local! {
    // An array has no destructor, so it is there even while its thread ends.
    static LAST_ERROR: Cell<[u8; LAST_ERROR_LEN]> = const { Cell::new([0; LAST_ERROR_LEN]) };
}

/// What a `tansy_status` means, in a few words. Any number gives a string that lasts for ever.
#[unsafe(no_mangle)]
pub extern "C" fn tansy_status_message(status: i32) -> *const c_char {
    let known = MESSAGES.iter().find(|&&(known, _)| known as i32 == status);
    known.map_or(c"unknown status", |(_, message)| message).as_ptr()
}

/// The cause of this thread's latest error, such as "the index at position 7 is out of range: there
/// are 3 tables", or "" before the first. The string lasts until the thread's next error, or its
/// end. It is for people: its words may change.
#[unsafe(no_mangle)]
pub extern "C" fn tansy_last_error() -> *const c_char {
    LAST_ERROR.with(Cell::as_ptr).cast()
}

/// An error on its way to C.
#[derive(Debug)]
pub(crate) struct Failure {
    status: tansy_status,
    cause: String,
}

pub(crate) type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    pub(crate) fn new(status: tansy_status, cause: impl Display) -> Self {
        Self { status, cause: cause.to_string() }
    }

    pub(crate) fn argument(cause: impl Display) -> Self {
        Self::new(TANSY_ERROR_ARGUMENT, cause)
    }
}

/// Runs the body of a function that C calls. No panic gets past it.
pub(crate) fn run(body: impl FnOnce() -> Result<()>) -> tansy_status {
    run_stream(|| body().map(|()| TANSY_OK))
}

/// [`run`] for a body that has several ways to succeed.
pub(crate) fn run_stream(body: impl FnOnce() -> Result<tansy_status>) -> tansy_status {
    let outcome = panic::catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Err(Failure::new(TANSY_ERROR_INTERNAL, format_args!("a bug in Tansy: {text}")))
    });
    outcome.unwrap_or_else(|Failure { status, cause }| {
        let (mut text, len) = ([0; LAST_ERROR_LEN], cause.floor_char_boundary(LAST_ERROR_LEN - 1));
        text[..len].copy_from_slice(&cause.as_bytes()[..len]);
        LAST_ERROR.set(text);
        status
    })
}

impl From<tansy::Error> for Failure {
    fn from(error: tansy::Error) -> Self {
        use tansy::Error::*;
        let status = match error {
            OutputTooSmall => TANSY_ERROR_OUTPUT_TOO_SMALL,
            NotAFrame | TrailingGarbage { .. } => TANSY_ERROR_NOT_A_FRAME,
            Empty | Truncated { .. } => TANSY_ERROR_TRUNCATED,
            UnknownVersion { .. } | UnknownBlockKind { .. } | WrongStartingModel { .. } => {
                TANSY_ERROR_UNSUPPORTED
            }
            OutputLimit { .. } => TANSY_ERROR_OUTPUT_LIMIT,
            _ => TANSY_ERROR_DAMAGED,
        };
        Self::new(status, error)
    }
}

impl From<io::Error> for Failure {
    /// Streams here do no I/O, so an error that is not the frame's is a call out of turn.
    fn from(error: io::Error) -> Self {
        error.downcast::<tansy::Error>().map_or_else(Self::argument, Self::from)
    }
}

impl From<model::Error> for Failure {
    fn from(error: model::Error) -> Self {
        Self::argument(error)
    }
}

impl From<rans::Error> for Failure {
    fn from(error: rans::Error) -> Self {
        use rans::Error::*;
        let status = match error {
            OutputTooSmall => TANSY_ERROR_OUTPUT_TOO_SMALL,
            Truncated => TANSY_ERROR_TRUNCATED,
            Damaged | TrailingBytes { .. } => TANSY_ERROR_DAMAGED,
            UnknownSymbol { .. } => TANSY_ERROR_UNKNOWN_SYMBOL,
            _ => TANSY_ERROR_ARGUMENT,
        };
        Self::new(status, error)
    }
}

impl From<latents::Error> for Failure {
    fn from(error: latents::Error) -> Self {
        use latents::Error::*;
        let status = match error {
            Truncated => TANSY_ERROR_TRUNCATED,
            Damaged | InvalidTables => TANSY_ERROR_DAMAGED,
            _ => TANSY_ERROR_ARGUMENT,
        };
        Self::new(status, error)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn last_error() -> String {
        CStr::from_bytes_until_nul(&LAST_ERROR.get()).unwrap().to_str().unwrap().into()
    }

    #[test]
    fn a_panic_becomes_a_status_and_its_message_is_cut_between_characters() {
        assert_eq!(run(|| panic!("plain")), TANSY_ERROR_INTERNAL);
        assert_eq!(last_error(), "a bug in Tansy: plain");
        assert_eq!(run(|| panic!("{}", "é".repeat(200))), TANSY_ERROR_INTERNAL);
        assert_eq!(last_error(), format!("a bug in Tansy: {}", "é".repeat(119)));
    }

    #[test]
    fn each_thread_keeps_its_own_last_error() {
        run(|| Err(Failure::argument("mine")));
        let theirs = std::thread::spawn(|| (last_error(), run(|| Err(Failure::argument("no")))));
        assert_eq!(theirs.join().unwrap(), (String::new(), TANSY_ERROR_ARGUMENT));
        assert_eq!((run(|| Ok(())), last_error()), (TANSY_OK, "mine".into()));
    }
}
