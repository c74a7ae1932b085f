//! Why the parser yields no further block.

use crate::Error;

#[derive(Debug)]
pub(crate) enum Stop {
    /// The input ends first. Counted from the cursor, the frame has at least `size` more bytes.
    Incomplete {
        #[cfg_attr(not(feature = "std"), expect(dead_code, reason = "only streams can refill"))]
        size: usize,
    },
    /// The one frame that was asked for has ended.
    End,
    Invalid(Error),
}

impl Stop {
    pub(super) const HEADER_INCOMPLETE: Self = Self::Incomplete { size: 0 };
}
