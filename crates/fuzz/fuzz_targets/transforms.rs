#![no_main]

use tansy_fuzz::{Input, transforms::run, write_seeds};

libfuzzer_sys::fuzz_target!(init: write_seeds(run), |data: &[u8]| run(&mut Input::new(data)));
