//! Test buffers that touch an unmapped page, so that a kernel that strays by one byte faults.
#![cfg(unix)]
#![allow(unsafe_code)]

use std::{
    ops::{Deref, DerefMut, Range},
    ptr, slice,
};

/// A multiple of every page size in use.
const PAGE: usize = 64 << 10;

/// A copy of some bytes in a mapping whose first and last pages cannot be touched.
#[derive(Debug)]
pub struct Guarded {
    mapping: *mut u8,
    mapping_len: usize,
    bytes: Range<usize>,
}

impl Guarded {
    /// Makers of a copy that starts right after a guard page, and of one that ends right before.
    pub const PLACES: [fn(&[u8]) -> Self; 2] =
        [|bytes| Self::new(bytes, false), |bytes| Self::new(bytes, true)];

    fn new(bytes: &[u8], at_end: bool) -> Self {
        let open_len = bytes.len().max(1).next_multiple_of(PAGE);
        let mapping_len = open_len + 2 * PAGE;
        // SAFETY: the mapping is new and anonymous, and the pages that are opened lie inside it.
        let mapping = unsafe {
            let flags = libc::MAP_PRIVATE | libc::MAP_ANON;
            let mapping = libc::mmap(ptr::null_mut(), mapping_len, libc::PROT_NONE, flags, -1, 0);
            assert_ne!(mapping, libc::MAP_FAILED);
            assert_eq!(
                libc::mprotect(
                    mapping.byte_add(PAGE),
                    open_len,
                    libc::PROT_READ | libc::PROT_WRITE
                ),
                0
            );
            mapping.cast()
        };
        let start = PAGE + if at_end { open_len - bytes.len() } else { 0 };
        let mut copy = Self { mapping, mapping_len, bytes: start..start + bytes.len() };
        copy.copy_from_slice(bytes);
        copy
    }
}

impl Deref for Guarded {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        // SAFETY: `new` put `bytes` inside the open pages, which live as long as `self`.
        unsafe { slice::from_raw_parts(self.mapping.add(self.bytes.start), self.bytes.len()) }
    }
}

impl AsRef<[u8]> for Guarded {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl DerefMut for Guarded {
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: as in `deref`, and `self` is the mapping's only owner.
        unsafe { slice::from_raw_parts_mut(self.mapping.add(self.bytes.start), self.bytes.len()) }
    }
}

impl Drop for Guarded {
    fn drop(&mut self) {
        // SAFETY: `new` made this mapping, and no borrow of it outlives `self`.
        unsafe { libc::munmap(self.mapping.cast(), self.mapping_len) };
    }
}
