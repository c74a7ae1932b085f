//! Which release this is.

use std::ffi::c_char;

/// The release of the library, such as "0.1.0". `TANSY_VERSION` is that of the header.
#[unsafe(no_mangle)]
pub extern "C" fn tansy_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The same as a number, to compare with `TANSY_VERSION_NUMBER`.
#[unsafe(no_mangle)]
pub extern "C" fn tansy_version_number() -> u32 {
    const {
        number(env!("CARGO_PKG_VERSION_MAJOR")) * 10_000
            + number(env!("CARGO_PKG_VERSION_MINOR")) * 100
            + number(env!("CARGO_PKG_VERSION_PATCH"))
    }
}

const fn number(digits: &str) -> u32 {
    let Ok(number) = u32::from_str_radix(digits, 10) else { panic!("a version is three numbers") };
    number
}
