//! The frame among the caller's own threads and processes.

use std::io::{self, Read, Write};
use std::sync::{Mutex, mpsc};
use std::{thread, time::Duration};

use rayon::prelude::*;
use tansy::{Codec, Compressor, Decompressor, Options, Reader, Receiver, SeekReader, Writer};

use crate::arrays;
use crate::support::{MIB, mixed, skewed};

/// Long enough for any machine: only a hang reaches it.
const PATIENCE: Duration = Duration::from_secs(300);

fn threaded() -> (Compressor, Decompressor) {
    (Compressor::new(Options::new().threads(2)), Decompressor::new().threads(2))
}

fn round_trips((compressor, decompressor): &mut (Compressor, Decompressor), data: &[u8]) -> bool {
    decompressor.decompress(&compressor.compress(data)).is_ok_and(|out| out == data)
}

#[test]
fn a_shared_compressor_serves_the_callers_own_pool() {
    let (done, result) = mpsc::channel();
    thread::spawn(move || {
        let (data, shared) = (mixed(3 * MIB), Mutex::new(threaded()));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        let jobs = (0..24).into_par_iter();
        done.send(pool.install(|| jobs.all(|_| round_trips(&mut shared.lock().unwrap(), &data))))
    });
    assert_eq!(result.recv_timeout(PATIENCE), Ok(true));
}

// User-mode emulators do not survive a fork among threads.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
#[allow(unsafe_code)]
fn a_used_compressor_works_after_fork() {
    let (data, mut coders) = (mixed(3 * MIB), threaded());
    assert!(round_trips(&mut coders, &data));
    let mut status = -1;
    // SAFETY: the child shares no lock with other tests but the C library's, which `fork` handles,
    // and it leaves without running the harness.
    unsafe {
        let child = libc::fork();
        if child == 0 {
            libc::alarm(PATIENCE.as_secs() as u32);
            libc::_exit(i32::from(!round_trips(&mut coders, &data)));
        }
        assert_eq!(libc::waitpid(child, &mut status, 0), child);
    }
    assert_eq!(status, 0);
}

#[test]
fn every_entry_point_runs_on_a_stack_of_128_kib() {
    fn use_all(options: Options, decompressor: impl Fn() -> Decompressor, data: &[u8]) {
        let frame = Compressor::new(options).compress(data);
        let mut writer = Writer::new(Vec::new(), options);
        writer.write_all(data).unwrap();
        assert!(writer.finish().unwrap() == frame);

        let mut out = decompressor().decompress(&frame).unwrap();
        Reader::with_decompressor(&frame[..], decompressor()).read_to_end(&mut out).unwrap();
        let seeker = SeekReader::with_decompressor(io::Cursor::new(&frame), decompressor());
        seeker.unwrap().read_to_end(&mut out).unwrap();
        let mut receiver = Receiver::with_decompressor(decompressor());
        receiver.push(&frame);
        out.extend(receiver.next_block().unwrap().unwrap());
        assert!(out == data.repeat(4));
    }
    let job = || {
        for (backend, &codec) in
            tansy::Backend::available().flat_map(|b| Codec::ALL.iter().map(move |c| (b, c)))
        {
            for (context, len) in ["none", "order1", "stride:2", "auto", "numbers:u16"]
                .into_iter()
                .flat_map(|c| [(c, 500), (c, 150_000)])
            {
                let options = Options::new().backend(backend).codec(codec);
                let data: Vec<u8> =
                    skewed(len / 2, 1).iter().flat_map(|&byte| [byte, !byte]).collect();
                use_all(
                    options.context(context.parse().unwrap()),
                    || Decompressor::new().backend(backend),
                    &data,
                );
            }
        }
        for array in [500, 150_000].into_iter().flat_map(arrays::all) {
            for (backend, options) in
                tansy::Backend::available().flat_map(|b| array.options().map(|it| (b, it)))
            {
                let decompressor = || Decompressor::new().backend(backend);
                use_all(options.backend(backend), decompressor, &array.bytes);
            }
        }
    };
    thread::Builder::new().stack_size(128 << 10).spawn(job).unwrap().join().unwrap();
}
