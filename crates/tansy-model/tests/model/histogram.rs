use proptest::{collection::vec, prelude::*};
use tansy_model::{Backend, Frequencies, Histogram, cross_entropy};

fn assert_counts(data: &[u8]) {
    let mut expected = [0u64; 256];
    data.iter().for_each(|&byte| expected[usize::from(byte)] += 1);
    for backend in Backend::available() {
        let mut histogram = Histogram::new();
        histogram.add_with(backend, data);
        assert_eq!(
            (histogram.counts(), histogram.total()),
            (&expected, data.len() as u64),
            "{backend}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, ..crate::seeded() })]

    #[test]
    fn every_back_end_counts_like_a_plain_loop(
        noise in vec(any::<u8>(), 0..20_000),
        modulus in 1..=256u16,
        offset in prop_oneof![Just(0), any::<u8>()],
    ) {
        let data: Vec<u8> = noise.iter().map(|&b| ((u16::from(b) % modulus) as u8).wrapping_add(offset)).collect();
        assert_counts(&data);
    }

    #[test]
    fn the_estimate_is_near_the_true_size_on_every_back_end(noise in vec(any::<(u8, u8)>(), 4000..9000)) {
        let data: Vec<u8> = noise.iter().map(|&(a, b)| a >> (b % 8)).collect();
        let (front, back) = (Histogram::of(&data[..1000]), Histogram::of(&data[1000..]));
        let mut whole = front.clone();
        whole.merge(&back);
        prop_assert_eq!(&whole, &Histogram::of(&data));

        let table = Frequencies::normalize(&whole, 12)?;
        let bits = cross_entropy(whole.counts().map(|c| c as f64), table.as_slice().iter().copied());
        let size = bits * data.len() as f64 / 8.0 + table.write_header(&mut [0; 1024])? as f64;
        let estimate = Histogram::estimate_size(Backend::SCALAR, [&whole], 12);
        prop_assert!((f64::from(estimate) / size - 1.0).abs() < 0.01, "{estimate} for {size}");
        for backend in Backend::available() {
            prop_assert_eq!(Histogram::estimate_size(backend, [&front, &back], 12), estimate);
        }
    }
}

#[test]
fn long_runs_of_any_byte_overflow_no_counter() {
    for byte in 0..=255 {
        let mut data = vec![byte; 17_000];
        assert_counts(&data);
        data[5] = 255 - byte;
        assert_counts(&data);
    }
}

#[test]
fn close_bytes_are_counted_wherever_they_lie_and_wherever_they_end() {
    for (span, len) in (1..=66).zip([1023, 1024, 8192, 8449, 17_000].into_iter().cycle()) {
        for least in [0, 101, 256 - span] {
            let mut data: Vec<u8> =
                (0..len).map(|i| (least + (i + i * i / 7) % span) as u8).collect();
            assert_counts(&data);
            for outlier in [len - 1, len / 2, 0] {
                data[outlier] ^= 0x80;
                assert_counts(&data);
            }
        }
    }
}

#[test]
fn a_sample_is_close_and_misses_no_value() {
    for len in [0, 255, 256, 1000, 16 << 10, 40_001] {
        for (rare, place) in (0..=255).zip((0..len).step_by(len / 256 + 1)) {
            // Three common values, in a period that a fixed stride would fall in step with.
            let common = |at: usize| [1, 1, 2, 3][at / 64 % 4] ^ rare;
            let mut data: Vec<u8> = (0..len).map(common).collect();
            data[place] = rare;
            let [exact, mut expected] = [(); 2].map(|()| Histogram::of(&data));
            expected.sample(Backend::SCALAR, &data);
            assert_ne!(expected.counts()[usize::from(rare)], 0);
            for (&count, &estimate) in exact.counts().iter().zip(expected.counts()) {
                assert_eq!(count == 0, estimate == 0);
                assert!(count.abs_diff(estimate) <= 512, "{estimate} for {count} of {len}");
            }
            for backend in Backend::available() {
                let mut sample = Histogram::new();
                sample.sample(backend, &data);
                assert_eq!(sample, expected, "{backend}, {len} bytes");
            }
        }
    }
}
