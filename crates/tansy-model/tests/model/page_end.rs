//! The input against an unmapped page, on either side: one stray byte ends the process.

use guarded::Guarded;
use tansy_model::{Backend, Histogram};

#[test]
fn counting_stays_inside_its_slice() {
    let edges = [512, 8192, 16_384].into_iter().flat_map(|len| len - 1..=len + 1);
    for len in (0..70).chain(edges) {
        // The vector kernels have paths for close bytes, and for each quarter of the highest.
        for alphabet in [1, 40, 64, 128, 256] {
            let data: Vec<u8> = (0..len).map(|index| (index * 37 % alphabet) as u8).collect();
            let mut expected = [0; 256];
            data.iter().for_each(|&byte| expected[usize::from(byte)] += 1);
            for (backend, place) in
                Backend::available().flat_map(|b| Guarded::PLACES.map(|p| (b, p)))
            {
                let mut histogram = Histogram::new();
                histogram.add_with(backend, &place(&data));
                assert_eq!(histogram.counts(), &expected, "{backend}, {len} bytes");
                histogram.sample(backend, &place(&data));
                assert_eq!(histogram.counts().map(|n| n > 0), expected.map(|n| n > 0));
            }
        }
    }
}
