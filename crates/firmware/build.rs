//! Gives the linker the script of `cortex-m-rt`, which includes `memory.x`.

fn main() {
    println!("cargo::rerun-if-changed=memory.x");
    if cfg!(feature = "board") {
        println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
        println!("cargo::rustc-link-arg-bins=-Tlink.x");
    }
}
