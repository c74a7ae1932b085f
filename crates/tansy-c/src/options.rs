//! The settings that the other handles are made from.

use std::ffi::{CStr, c_char, c_int};

use tansy::{Codec, Compressor, Decompressor, Options};

use crate::pointers::{Answer, free, handle, handle_mut};
use crate::status::{Failure, Result, run, tansy_status};
use tansy_codec::*;

/// The coder for a frame's blocks.
#[derive(Clone, Copy, Debug)]
#[repr(i32)]
pub enum tansy_codec {
    /// tANS for short blocks and rANS for others, with runs taken out where that pays.
    TANSY_CODEC_AUTO = 0,
    /// rANS over static tables.
    TANSY_CODEC_RANS = 1,
    /// tANS over static tables.
    TANSY_CODEC_TANS = 2,
    /// Adaptive coding of bytes, for live streams: it keeps its model across flushes.
    TANSY_CODEC_ADAPTIVE = 3,
    /// The same for packed bits, the highest of each byte first.
    TANSY_CODEC_BITS = 4,
}

const CODECS: [(tansy_codec, Codec); 5] = [
    (TANSY_CODEC_AUTO, Codec::Auto),
    (TANSY_CODEC_RANS, Codec::Rans),
    (TANSY_CODEC_TANS, Codec::Tans),
    (TANSY_CODEC_ADAPTIVE, Codec::Adaptive),
    (TANSY_CODEC_BITS, Codec::Bits),
];

/// Settings for frames. Whatever takes them makes a copy, ignores those of the other direction, and
/// takes NULL for the defaults.
#[derive(Clone, Copy, Debug)]
pub struct tansy_options {
    compression: Options,
    threads: usize,
    max_output: u64,
    pub(crate) single_frame: bool,
}

impl Default for tansy_options {
    fn default() -> Self {
        Self { compression: Options::new(), threads: 1, max_output: u64::MAX, single_frame: false }
    }
}

impl tansy_options {
    /// A copy of the argument `options`, or the defaults for null.
    pub(crate) unsafe fn read(options: *const Self) -> Result<Self> {
        if options.is_null() {
            return Ok(Self::default());
        }
        // SAFETY: the caller's.
        unsafe { handle("options", options) }.copied()
    }

    pub(crate) fn compressor(self) -> Compressor {
        Compressor::new(self.compression.threads(self.threads))
    }

    pub(crate) fn decompressor(self) -> Decompressor {
        Decompressor::new().threads(self.threads).max_output(self.max_output)
    }
}

/// Makes options that hold the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_options_new(options: *mut *mut tansy_options) -> tansy_status {
    run(|| {
        // SAFETY: the header's rules.
        unsafe { Answer::new("options", options) }?.give(tansy_options::default());
        Ok(())
    })
}

/// Frees options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_options_free(options: *mut tansy_options) {
    // SAFETY: the header's rules.
    unsafe { free(options) }
}

/// Compression: one of `tansy_codec`. The default is `TANSY_CODEC_AUTO`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_options_set_codec(
    options: *mut tansy_options,
    codec: i32,
) -> tansy_status {
    run(|| {
        // SAFETY: the header's rules.
        let options = unsafe { handle_mut("options", options) }?;
        let known = CODECS.iter().find(|&&(known, _)| known as i32 == codec);
        let (_, codec) =
            known.ok_or_else(|| Failure::argument(format_args!("unknown codec {codec}")))?;
        options.compression = options.compression.codec(*codec);
        Ok(())
    })
}

/// Compression: what picks the table for each byte. It is "none" (the default, and the fastest),
/// "auto", "order1", "stride:N", or an array's type and any dimensions after its first, such as
/// "numbers:f32" or "numbers:u8:640x3".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_options_set_context(
    options: *mut tansy_options,
    context: *const c_char,
) -> tansy_status {
    run(|| {
        // SAFETY: the header's rules. A string has at least its terminator.
        let (options, context) = unsafe {
            handle("context", context)?;
            (handle_mut("options", options)?, CStr::from_ptr(context))
        };
        let context = context.to_string_lossy().parse().map_err(Failure::argument)?;
        options.compression = options.compression.context(context);
        Ok(())
    })
}

/// Compression: 0 leaves out each block's CRC-32. Damage can then decode to wrong bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_options_set_checksum(
    options: *mut tansy_options,
    checksum: c_int,
) -> tansy_status {
    // SAFETY: the header's rules.
    unsafe {
        set(options, |options| options.compression = options.compression.checksum(checksum != 0))
    }
}

/// Both directions: the most threads to use, each on 1 MiB at a time, or 0 for one for each core.
/// The default is 1. They last for one call, and the output does not depend on them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_options_set_threads(
    options: *mut tansy_options,
    threads: usize,
) -> tansy_status {
    // SAFETY: the header's rules.
    unsafe { set(options, |options| options.threads = threads) }
}

/// Decompression: the most bytes that one call of a decompressor, or a reader's whole stream, may
/// give. The default is no limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_options_set_max_output(
    options: *mut tansy_options,
    max_output: u64,
) -> tansy_status {
    // SAFETY: the header's rules.
    unsafe { set(options, |options| options.max_output = max_output) }
}

/// Readers alone: unless it is 0, the default, a reader stops after one frame with `TANSY_END`, and
/// consumes no byte past it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_options_set_single_frame(
    options: *mut tansy_options,
    single_frame: c_int,
) -> tansy_status {
    // SAFETY: the header's rules.
    unsafe { set(options, |options| options.single_frame = single_frame != 0) }
}

unsafe fn set(
    options: *mut tansy_options,
    change: impl FnOnce(&mut tansy_options),
) -> tansy_status {
    // SAFETY: the caller's.
    run(|| unsafe { handle_mut("options", options) }.map(change))
}
