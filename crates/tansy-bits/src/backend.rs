//! The one place that asks the CPU what it can run.

use core::{fmt, str::FromStr};

use crate::cfg_if;

/// A family of instructions that Tansy has kernels for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum InstructionSet {
    /// Portable Rust.
    Scalar,
    /// x86-64 with AVX2, BMI1, BMI2, LZCNT and POPCNT: Haswell, Zen and later.
    Avx2,
    /// All of [`Avx2`](Self::Avx2), GFNI, and AVX-512 F, BW, VL, DQ, CD, VBMI, VBMI2 and BITALG:
    /// Ice Lake, Zen 4 and later.
    Avx512,
    /// Little-endian 64-bit ARM with NEON.
    Neon,
}

/// Whether the CPU has every named feature. Without `std` only the build's own flags count.
macro_rules! x86_has {
    ($($feature:tt),+) => {
        cfg_if! {
            if #[x86] {
                cfg_select! {
                    feature = "std" => { $(std::is_x86_feature_detected!($feature))&&+ }
                    _ => { cfg!(all($(target_feature = $feature),+)) }
                }
            } else {
                false
            }
        }
    };
}

impl InstructionSet {
    const SLOWEST_FIRST: [Self; 4] = [Self::Scalar, Self::Neon, Self::Avx2, Self::Avx512];

    const fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        }
    }

    #[allow(clippy::nonminimal_bool, reason = "the terms are constants in some builds")]
    fn is_supported(self) -> bool {
        match self {
            Self::Scalar => true,
            Self::Avx2 => x86_has!("avx2", "bmi1", "bmi2", "lzcnt", "popcnt"),
            Self::Avx512 => {
                Self::Avx2.is_supported()
                    && x86_has!("avx512f", "avx512bw", "avx512vl", "avx512dq", "avx512cd")
                    && x86_has!("avx512vbmi", "avx512vbmi2", "avx512bitalg", "gfni")
            }
            Self::Neon => cfg_if! { if #[neon] { true } else { false } },
        }
    }
}

impl fmt::Display for InstructionSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A choice of kernels. Holding one proves that this CPU can run them.
///
/// Every back end writes the same bytes, so the choice changes only speed.
///
/// ```
/// use tansy_bits::Backend;
///
/// assert_eq!("scalar".parse(), Ok(Backend::SCALAR));
/// assert_eq!(Backend::available().last(), Some(Backend::detect()));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Backend(InstructionSet);

impl Backend {
    /// The portable kernels, which run everywhere.
    pub const SCALAR: Self = Self(InstructionSet::Scalar);

    /// The fastest back end that this CPU runs.
    ///
    /// Without the `std` feature, that is the fastest one that the build's target features allow.
    pub fn detect() -> Self {
        Self::available().next_back().unwrap_or(Self::SCALAR)
    }

    /// The back end for `set`.
    ///
    /// # Errors
    /// [`BackendError::Unsupported`] if this CPU cannot run it.
    pub fn new(set: InstructionSet) -> Result<Self, BackendError> {
        if set.is_supported() { Ok(Self(set)) } else { Err(BackendError::Unsupported(set)) }
    }

    /// Every back end that this CPU runs, slowest first.
    pub fn available() -> impl DoubleEndedIterator<Item = Self> {
        InstructionSet::SLOWEST_FIRST.into_iter().filter_map(|set| Self::new(set).ok())
    }

    /// The instructions that this back end may use.
    #[inline]
    pub const fn instruction_set(self) -> InstructionSet {
        self.0
    }
}

impl Default for Backend {
    fn default() -> Self {
        Self::detect()
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FromStr for Backend {
    type Err = BackendError;

    fn from_str(name: &str) -> Result<Self, BackendError> {
        let named = |set: &InstructionSet| set.name().eq_ignore_ascii_case(name.trim());
        Self::new(
            InstructionSet::SLOWEST_FIRST.into_iter().find(named).ok_or(BackendError::Unknown)?,
        )
    }
}

/// Why a back end cannot be had.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BackendError {
    /// No back end has that name.
    #[error("unknown back end: expected scalar, avx2, avx512 or neon")]
    Unknown,
    /// The CPU lacks the instructions.
    #[error("this CPU cannot run the {0} back end")]
    Unsupported(InstructionSet),
}
