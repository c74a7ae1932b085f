//! Whole frames, from one buffer to another.

use std::{ffi::c_void, ptr};

use tansy::{Compressor, Decompressor};

use crate::options::tansy_options;
use crate::pointers::{Answer, buffers, bytes, free, handle_mut};
use crate::status::{Result, run, tansy_status};

/// Compresses buffer after buffer, and keeps its working memory. An error leaves it usable.
#[derive(Debug)]
pub struct tansy_compressor(Compressor);

/// Decompresses buffer after buffer, and keeps its working memory. An error leaves it usable.
#[derive(Debug)]
pub struct tansy_decompressor(Decompressor);

/// The largest frame that `len` bytes can become, with any options; SIZE_MAX if that overflows.
#[unsafe(no_mangle)]
pub extern "C" fn tansy_compress_bound(len: usize) -> usize {
    tansy::compress_bound(len)
}

/// Compresses `in` to one frame of `*written` bytes, with the default options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_compress(
    r#in: *const c_void,
    len: usize,
    out: *mut c_void,
    room: usize,
    written: *mut usize,
) -> tansy_status {
    // SAFETY: the header's rules.
    unsafe { tansy_compress_with(ptr::null(), r#in, len, out, room, written) }
}

/// `tansy_compress` with options. The frame records all that its decoder needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_compress_with(
    options: *const tansy_options,
    r#in: *const c_void,
    len: usize,
    out: *mut c_void,
    room: usize,
    written: *mut usize,
) -> tansy_status {
    // SAFETY: the header's rules.
    unsafe {
        code(r#in, len, out, room, written, |data, out| {
            Ok(tansy_options::read(options)?.compressor().compress_into(data, out)?)
        })
    }
}

/// Decompresses `in`, which must be whole frames and nothing else, to `*written` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_decompress(
    r#in: *const c_void,
    len: usize,
    out: *mut c_void,
    room: usize,
    written: *mut usize,
) -> tansy_status {
    // SAFETY: the header's rules.
    unsafe {
        code(r#in, len, out, room, written, |frames, out| {
            Ok(Decompressor::new().decompress_into(frames, out)?)
        })
    }
}

/// The length of the frame at the start of `in`, whatever follows it. Only headers are read.
/// `TANSY_ERROR_TRUNCATED` means that more input may help.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_frame_len(
    r#in: *const c_void,
    len: usize,
    frame_len: *mut usize,
) -> tansy_status {
    run(|| {
        // SAFETY: the header's rules.
        let (answer, input) = unsafe { (Answer::new("frame_len", frame_len)?, bytes(r#in, len)?) };
        answer.set(tansy::frame_len(input)?);
        Ok(())
    })
}

/// The length that `tansy_decompress` would give. Only headers are read, and a hostile input can
/// claim any length: check it before you allocate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_decompressed_len(
    r#in: *const c_void,
    len: usize,
    decompressed_len: *mut u64,
) -> tansy_status {
    run(|| {
        // SAFETY: the header's rules.
        let (answer, input) =
            unsafe { (Answer::new("decompressed_len", decompressed_len)?, bytes(r#in, len)?) };
        answer.set(tansy::decompressed_len(input)?);
        Ok(())
    })
}

/// Makes a compressor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_compressor_new(
    options: *const tansy_options,
    compressor: *mut *mut tansy_compressor,
) -> tansy_status {
    run(|| {
        // SAFETY: the header's rules.
        let (answer, options) =
            unsafe { (Answer::new("compressor", compressor)?, tansy_options::read(options)?) };
        answer.give(tansy_compressor(options.compressor()));
        Ok(())
    })
}

/// Frees a compressor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_compressor_free(compressor: *mut tansy_compressor) {
    // SAFETY: the header's rules.
    unsafe { free(compressor) }
}

/// As `tansy_compress`. On one thread, a warm compressor allocates nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_compressor_compress(
    compressor: *mut tansy_compressor,
    r#in: *const c_void,
    len: usize,
    out: *mut c_void,
    room: usize,
    written: *mut usize,
) -> tansy_status {
    // SAFETY: the header's rules.
    unsafe {
        code(r#in, len, out, room, written, |data, out| {
            Ok(handle_mut("compressor", compressor)?.0.compress_into(data, out)?)
        })
    }
}

/// Makes a decompressor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_decompressor_new(
    options: *const tansy_options,
    decompressor: *mut *mut tansy_decompressor,
) -> tansy_status {
    run(|| {
        // SAFETY: the header's rules.
        let (answer, options) =
            unsafe { (Answer::new("decompressor", decompressor)?, tansy_options::read(options)?) };
        answer.give(tansy_decompressor(options.decompressor()));
        Ok(())
    })
}

/// Frees a decompressor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_decompressor_free(decompressor: *mut tansy_decompressor) {
    // SAFETY: the header's rules.
    unsafe { free(decompressor) }
}

/// As `tansy_decompress`. On one thread, a warm decompressor allocates nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tansy_decompressor_decompress(
    decompressor: *mut tansy_decompressor,
    r#in: *const c_void,
    len: usize,
    out: *mut c_void,
    room: usize,
    written: *mut usize,
) -> tansy_status {
    // SAFETY: the header's rules.
    unsafe {
        code(r#in, len, out, room, written, |frames, out| {
            Ok(handle_mut("decompressor", decompressor)?.0.decompress_into(frames, out)?)
        })
    }
}

/// Runs a `coder` from one buffer to another, which returns the length that it wrote.
pub(crate) unsafe fn code(
    r#in: *const c_void,
    len: usize,
    out: *mut c_void,
    room: usize,
    written: *mut usize,
    coder: impl FnOnce(&[u8], &mut [u8]) -> Result<usize>,
) -> tansy_status {
    run(|| {
        // SAFETY: the caller's.
        let (written, (input, out)) =
            unsafe { (Answer::new("written", written)?, buffers(r#in, len, out, room)?) };
        written.set(coder(input, out)?);
        Ok(())
    })
}
