//! These tests on bare WebAssembly, which has neither files nor output. `node.mjs` lends it both.
#![allow(unsafe_code)]

use std::{iter::repeat_with, panic};

use crate::Files;

// SAFETY: `node.mjs` defines them so, and only reads the module's memory.
#[link(wasm_import_module = "node")]
unsafe extern "C" {
    safe fn print_line(text: *const u8, len: usize);
    /// Queues each file's name and content, each after its length in four bytes. Returns how many.
    safe fn queue_folder(name: *const u8, len: usize) -> usize;
    safe fn next_byte() -> u8;
}

fn print(line: &str) {
    print_line(line.as_ptr(), line.len());
}

pub fn read_folder(name: &str) -> Files {
    let field = || -> Vec<u8> {
        let len = usize::from_le_bytes(std::array::from_fn(|_| next_byte()));
        repeat_with(|| next_byte()).take(len).collect()
    };
    let count = queue_folder(name.as_ptr(), name.len());
    repeat_with(|| (String::from_utf8(field()).unwrap(), field())).take(count).collect()
}

/// A failure prints its message and traps.
// SAFETY: nothing else has this name.
#[unsafe(no_mangle)]
extern "C" fn run_tests() {
    panic::set_hook(Box::new(|panic| print(&panic.to_string())));
    let run = |name, test: fn()| {
        test();
        print(&format!("test {name} ... ok"));
    };
    run("every_frozen_stream_decodes", crate::every_frozen_stream_decodes);
    run("encoders_write_the_newest_streams", crate::encoders_write_the_newest_streams);
    run("every_block_kind_is_frozen", crate::every_block_kind_is_frozen);
    run(
        "every_target_writes_the_same_frames",
        crate::round_trips::every_target_writes_the_same_frames,
    );
}
