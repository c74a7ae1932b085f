//! `auto` takes tANS on short blocks, and rANS on long ones.

use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy::{Codec, Compressor, Options};

#[test]
fn auto_is_tans_on_short_blocks_and_rans_on_long_ones() {
    let mut rng = SmallRng::seed_from_u64(1);
    let data: Vec<u8> = (0..5000).map(|_| rng.random::<u8>().leading_zeros() as u8).collect();
    let frames = |len: usize| {
        [Codec::Auto, Codec::Rans, Codec::Tans]
            .map(|codec| Compressor::new(Options::new().codec(codec)).compress(&data[..len]))
    };
    let (mut auto_total, mut best_total) = (0, 0);
    for len in 1..=1024 {
        let [auto, rans, tans] = frames(len);
        assert_eq!(auto, tans);
        assert_eq!(tansy::decompress(&auto).unwrap(), data[..len]);
        auto_total += auto.len();
        best_total += rans.len().min(tans.len());
    }
    assert!(auto_total <= best_total + best_total / 1000, "{auto_total} against {best_total}");
    let [auto, rans, tans] = frames(1025);
    assert!(auto == rans && auto != tans);
}
