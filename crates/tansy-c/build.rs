//! Names the shared library, so that a program records that name and not the path it was linked by.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // The interface only ever grows, so the name has no number.
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux" || os.ends_with("bsd")) {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libtansy_c.so");
    }
}
