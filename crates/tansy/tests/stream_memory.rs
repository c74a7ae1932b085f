//! The heap of all threads together, so this program must hold no other test.

use std::io::{self, Write};

use peak_alloc::PeakAlloc;
use rand::{RngCore, SeedableRng, rngs::SmallRng};
use tansy::{Decompressor, Options, Reader, Writer, compress};

const MIB: usize = 1 << 20;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// By how many bytes the heap grew at most.
fn growth(work: impl FnOnce()) -> usize {
    let before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    work();
    HEAP.peak_usage() - before
}

#[test]
fn stream_buffers_are_bounded_whatever_the_thread_count() {
    let mut data = vec![0; 48 * MIB];
    SmallRng::seed_from_u64(3).fill_bytes(&mut data);
    let frame = compress(&data);
    for (threads, bound) in [(1, 4 * MIB), (200, 34 * MIB)] {
        let writing = growth(|| {
            let mut writer = Writer::new(io::sink(), Options::new().threads(threads));
            data.chunks(100_000).for_each(|chunk| writer.write_all(chunk).unwrap());
            writer.finish().unwrap();
        });
        let reading = growth(|| {
            let decompressor = Decompressor::new().threads(threads);
            let mut reader = Reader::with_decompressor(&frame[..], decompressor);
            assert_eq!(io::copy(&mut reader, &mut io::sink()).unwrap(), data.len() as u64);
        });
        assert!(writing < bound && reading < bound, "{threads} threads: {writing} and {reading}");
    }
}
