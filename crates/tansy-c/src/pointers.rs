//! From C's pointers to references. Each `name` is the argument's, for the error's message.
//!
//! The `unsafe` functions need the header's rules to hold for as long as their result lives.

use std::{
    ffi::c_void,
    ops::Range,
    ptr::{self, NonNull},
    slice,
};

use crate::status::{Failure, Result};

/// Checks what a slice needs of its pointer and length. An empty one may have any pointer.
fn check<T>(name: &str, start: *const T, len: usize) -> Result<NonNull<T>> {
    if len == 0 {
        return Ok(NonNull::dangling());
    }
    let size = len.checked_mul(size_of::<T>()).filter(|&size| size <= isize::MAX as usize);
    let problem = match NonNull::new(start.cast_mut()) {
        None => "is NULL",
        Some(_) if !start.is_aligned() => "is not aligned for its type",
        Some(_) if size.and_then(|size| start.addr().checked_add(size)).is_none() => {
            "has a length that no memory can have"
        }
        Some(start) => return Ok(start),
    };
    Err(Failure::argument(format_args!("`{name}` {problem}")))
}

fn addresses<T>(start: *const T, len: usize) -> Range<usize> {
    start.addr()..start.addr() + len * size_of::<T>()
}

/// Where a slice lies.
pub(crate) fn place<T>(slice: &[T]) -> Range<usize> {
    addresses(slice.as_ptr(), slice.len())
}

pub(crate) unsafe fn input<'a, T>(name: &str, start: *const T, len: usize) -> Result<&'a [T]> {
    // SAFETY: the caller vouches for the memory, and `check` for the rest.
    Ok(unsafe { slice::from_raw_parts(check(name, start, len)?.as_ptr(), len) })
}

/// The argument `in`.
pub(crate) unsafe fn bytes<'a>(start: *const c_void, len: usize) -> Result<&'a [u8]> {
    // SAFETY: the caller's.
    unsafe { input("in", start.cast(), len) }
}

/// Room for integers, apart from the [`place`] of each of the call's `inputs`.
pub(crate) unsafe fn output<'a, T: Copy + Into<i64>>(
    name: &str,
    start: *mut T,
    len: usize,
    inputs: &[Range<usize>],
) -> Result<&'a mut [T]> {
    let start = check(name, start, len)?.as_ptr();
    let own = addresses(start, len);
    if inputs.iter().any(|other| own.start.max(other.start) < own.end.min(other.end)) {
        return Err(Failure::argument(format_args!("`{name}` overlaps an input")));
    }
    // SAFETY: as in `input`. Nothing else refers to the memory, and any bytes make an integer.
    unsafe {
        initialise(start.cast(), own.len());
        Ok(slice::from_raw_parts_mut(start, len))
    }
}

/// Gives values to bytes that may have none, as a slice needs.
///
/// Zeroing would cost a pass over all the room, however little is used. Assembly that is handed the
/// pointer may have written anything there, so the compiler must take the bytes as they are. No
/// result depends on them, which the C tests check under Valgrind.
unsafe fn initialise(start: *mut u8, len: usize) {
    std::cfg_select! {
        any(target_arch = "x86_64", target_arch = "aarch64") => {
            // SAFETY: it is only a comment.
            unsafe {
                std::arch::asm!("/* {} {} */", in(reg) start, in(reg) len, options(nostack));
            }
        }
        _ => {
            // SAFETY: the caller's.
            unsafe { start.write_bytes(0, len) }
        }
    }
}

/// The arguments `in` and `out`.
pub(crate) unsafe fn buffers<'a>(
    start: *const c_void,
    len: usize,
    out: *mut c_void,
    room: usize,
) -> Result<(&'a [u8], &'a mut [u8])> {
    // SAFETY: the caller's.
    unsafe {
        let bytes = bytes(start, len)?;
        Ok((bytes, output("out", out.cast(), room, &[place(bytes)])?))
    }
}

pub(crate) unsafe fn handle<'a, T>(name: &str, handle: *const T) -> Result<&'a T> {
    // SAFETY: `Answer::give` made it, and no call is changing it.
    Ok(unsafe { check(name, handle, 1)?.as_ref() })
}

pub(crate) unsafe fn handle_mut<'a, T>(name: &str, handle: *mut T) -> Result<&'a mut T> {
    // SAFETY: `Answer::give` made it, and no other call has it.
    Ok(unsafe { check(name, handle, 1)?.as_mut() })
}

pub(crate) unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        // SAFETY: `Answer::give` made it from a box, and it is freed once.
        drop(unsafe { Box::from_raw(handle) });
    }
}

/// Where the caller wants a length or a new handle. It is no reference, as two may be the same.
pub(crate) struct Answer<T>(NonNull<T>);

impl<T: Copy + Default> Answer<T> {
    /// Stores 0 or NULL, which an error then leaves there.
    pub(crate) unsafe fn new(name: &str, place: *mut T) -> Result<Self> {
        let answer = Self(check(name, place, 1)?);
        answer.set(T::default());
        Ok(answer)
    }

    pub(crate) fn set(&self, value: T) {
        // SAFETY: the caller of `new` vouched for the place.
        unsafe { ptr::write(self.0.as_ptr(), value) }
    }
}

impl<T> Answer<*mut T> {
    /// Hands `value` to C, which must [`free`] it.
    pub(crate) fn give(self, value: T) {
        self.set(Box::into_raw(Box::new(value)));
    }
}
