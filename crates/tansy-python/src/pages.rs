//! A hint to the system about an output's memory.
#![allow(unsafe_code)]

/// Asks for large pages under a fresh output, as NumPy does for its arrays. Mapping small ones takes
/// about as long as the coding.
#[cfg(target_os = "linux")]
pub(crate) fn prefer_large(out: &mut [u8]) {
    const LARGE_PAGE: usize = 2 << 20;
    let pages = out.get_mut(out.as_ptr().align_offset(LARGE_PAGE)..).unwrap_or_default();
    let len = pages.len() / LARGE_PAGE * LARGE_PAGE;
    if len > 0 {
        // SAFETY: the pages lie within `out`, and this advice changes no byte. It may be refused.
        unsafe { libc::madvise(pages.as_mut_ptr().cast(), len, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn prefer_large(_: &mut [u8]) {}
