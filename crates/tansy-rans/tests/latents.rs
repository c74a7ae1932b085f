//! The coder for latents, through its public API.
#![cfg(feature = "alloc")]

use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy_rans::Backend;
use tansy_rans::latents::{Error, Tables};

fn scales() -> Vec<f64> {
    (0..64).map(|index| 0.11 * (256.0f64 / 0.11).powf(f64::from(index) / 63.0)).collect()
}

/// Normal symbols under the first `tables` scales, of which one in `wild` is any number at all.
fn draw(rng: &mut SmallRng, len: usize, tables: usize, wild: u32) -> (Vec<i32>, Vec<u8>) {
    let scales = scales();
    let one = |_| {
        let index = rng.random_range(0..tables);
        let radius = (-2.0 * (1.0 - rng.random::<f64>()).ln()).sqrt();
        let normal = radius * (std::f64::consts::TAU * rng.random::<f64>()).cos();
        let any = rng.random::<i32>() >> rng.random_range(0..32);
        (
            if rng.random_ratio(1, wild) { any } else { (normal * scales[index]).round() as i32 },
            index as u8,
        )
    };
    (0..len).map(one).unzip()
}

/// CDFs of Laplace-like tables, each with 2 * `reach` + 1 symbols.
fn cdfs(reaches: &[i32]) -> (Vec<Vec<u32>>, Vec<i32>) {
    let cdf = |&reach: &i32| {
        let mut frequencies: Vec<u32> =
            (-reach..=reach).map(|s| 1 + (8000 >> s.abs().min(20))).collect();
        frequencies.push(3);
        frequencies[reach as usize] += 65536 - frequencies.iter().sum::<u32>();
        (0..=frequencies.len()).map(|end| frequencies[..end].iter().sum()).collect()
    };
    (reaches.iter().map(cdf).collect(), reaches.iter().map(|reach| -reach).collect())
}

#[test]
fn every_back_end_writes_the_same_bytes_and_reads_them_in_any_pieces() {
    let (tables, mut rng) = (Tables::gaussian(&scales()).unwrap(), SmallRng::seed_from_u64(1));
    let mut lane_counts = std::collections::BTreeSet::new();
    for len in (0..70).chain([511, 512, 3000, 4097, 7001, 12_345, 30_000, 70_001]) {
        for (used, wild) in [(3, u32::MAX), (30, 300), (64, u32::MAX), (64, 2)] {
            let (symbols, indexes) = draw(&mut rng, len, used, wild);
            let stream =
                tables.clone().backend(Backend::SCALAR).encode(&symbols, &indexes).unwrap();
            lane_counts.insert(if stream.first() == Some(&0) { 8 << (stream[1] % 4) } else { 1 });
            for tables in Backend::available().map(|backend| tables.clone().backend(backend)) {
                assert!(tables.encode(&symbols, &indexes).unwrap() == stream);
                assert!(tables.decode(&stream, &indexes).unwrap() == symbols);
                let (mut decoder, mut out, mut end) =
                    (tables.decoder(stream.clone()).unwrap(), vec![0; len], 0);
                while end < len {
                    let piece =
                        end..len.min(end + (rng.random_range(0..3000) >> rng.random_range(0..12)));
                    decoder.decode(&indexes[piece.clone()], &mut out[piece.clone()]).unwrap();
                    end = piece.end;
                }
                assert!(out == symbols && decoder.finish().is_ok());
            }
        }
    }
    assert!(lane_counts.into_iter().eq([1, 8, 16, 32, 64]));
}

#[test]
fn any_symbol_comes_back_from_any_table_at_a_cost_that_grows_with_its_distance() {
    let extremes =
        [i32::MIN, i32::MIN + 1, -70_000, -2, -1, 0, 1, 2, 70_000, i32::MAX - 1, i32::MAX];
    let tables = Tables::from_pmfs(&[[0.5f32, 0.0, 0.5]; 11], &extremes).unwrap();
    let (symbols, indexes): (Vec<_>, Vec<_>) =
        (0..121 * 40).map(|i| (extremes[i % 11], i / 11 % 11)).unzip();
    assert_eq!(tables.decode(&tables.encode(&symbols, &indexes).unwrap(), &indexes), Ok(symbols));

    // Table 5 holds 0 to 2. The escape takes 16 bits, the distance's length 4, and the rest its bits.
    let bits = |symbol| tables.encode(&[symbol; 400], &[5; 400]).unwrap().len() * 8 / 400;
    assert_eq!([3, -1, 4, 11, -1000, i32::MAX].map(bits), [20, 20, 21, 24, 30, 56]);
}

#[test]
fn streams_are_close_to_their_information() {
    let ((cdfs, offsets), mut rng) = (cdfs(&[1, 4, 12, 1500]), SmallRng::seed_from_u64(2));
    let tables = Tables::from_cdfs(&cdfs, &offsets).unwrap();
    for (len, trials, share) in
        [(100, 3000, 1.0), (1, 100, 1.0), (8000, 5, 1.005), (200_000, 1, 1.003)]
    {
        for _ in 0..trials {
            let mut bits = 0.0;
            let one = |_| {
                let index = rng.random_range(0..cdfs.len());
                let (cdf, slot) = (&cdfs[index], rng.random_range(0..65533));
                let entry = cdf.partition_point(|&start| start <= slot) - 1;
                bits += 16.0 - f64::from(cdf[entry + 1] - cdf[entry]).log2();
                (entry as i32 + offsets[index], index)
            };
            let (symbols, indexes): (Vec<_>, Vec<_>) = (0..len).map(one).unzip();
            let size = tables.encode(&symbols, &indexes).unwrap().len() as f64;
            assert!(size <= share * bits / 8.0 + 4.0, "{size} bytes for {bits} bits");
        }
    }
}

#[test]
fn tables_from_scales_give_zero_its_probability() {
    // The mass within half a unit of 0, at scale 2.
    let (laplace, logistic) = (1.0 - (-0.25f64).exp(), 0.125f64.tanh());
    let families = [
        (Tables::gaussian as fn(&[f64]) -> _, 0.197_412_65),
        (Tables::laplace, laplace),
        (Tables::logistic, logistic),
    ];
    for (family, mass) in families {
        let tables = family(&[2.0, 1e-300, 1e300]).unwrap();
        let bits = tables.encode(&[0; 20_000], &[0; 20_000]).unwrap().len() as f64 * 8.0 / 20_000.0;
        assert!((bits + mass.log2()).abs() < 0.03, "{bits}");
        let stream = tables.encode(&[5, 5], &[1, 2]).unwrap();
        assert_eq!(tables.decode(&stream, &[1, 2]), Ok(vec![5, 5]));
    }
}

#[test]
fn tables_are_saved_loaded_and_shared() {
    let (many, wide) = (
        Tables::laplace(&[0.4; 4096]).unwrap(),
        Tables::from_pmfs(&[vec![0.0; 32_767]], &[7]).unwrap(),
    );
    for tables in [Tables::gaussian(&scales()).unwrap(), many, wide] {
        let loaded = Tables::from_bytes(&tables.to_bytes()).unwrap();
        let last = [tables.count() - 1; 3];
        let stream =
            std::thread::scope(|scope| scope.spawn(|| tables.encode(&[7, 0, 900], &last)).join());
        assert!(
            loaded == tables
                && loaded.decode(&stream.unwrap().unwrap(), &last) == Ok(vec![7, 0, 900])
        );
    }
    let bytes = Tables::gaussian(&[0.3, 2.0]).unwrap().to_bytes();
    for at in 0..bytes.len() {
        let mut damaged = bytes.clone();
        damaged[at] ^= 1;
        for bytes in [&damaged, &bytes[..at]] {
            assert_eq!(Tables::from_bytes(bytes), Err(Error::InvalidTables));
        }
    }
}

#[test]
fn bad_tables_are_named() {
    let said = |result: Result<Tables, Error>| result.unwrap_err().to_string();
    assert_eq!(Tables::gaussian(&[]), Err(Error::TableCount(0)));
    assert_eq!(Tables::gaussian(&[1.0; 4097]), Err(Error::TableCount(4097)));
    for scale in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(Tables::logistic(&[1.0, scale]), Err(Error::Scale { table: 1, .. })));
        let pmfs = Tables::from_pmfs(&[[1.0, 1.0], [1.0, scale]], &[0, 0]);
        assert!(scale == 0.0 || said(pmfs).contains("position 1 of table 1"));
    }
    assert!(said(Tables::from_pmfs(&[[1.0]], &[0, 0])).contains("2 offsets for 1 tables"));
    assert!(said(Tables::from_pmfs(&[[0f32; 0]], &[0])).contains("0 symbols"));
    assert!(said(Tables::from_pmfs(&[vec![1.0; 32_768]], &[0])).contains("32768 symbols"));
    let bad: [(&[i64], _); 6] = [
        (&[1, 9, 65536], 0),
        (&[0, 9, 9, 65536], 2),
        (&[0, 9, 8, 65536], 2),
        (&[0, -9, 65536], 1),
        (&[0, 9, 65535], 2),
        (&[0, 65536, 65536], 1),
    ];
    for (cdf, at) in bad {
        let result = Tables::from_cdfs(&[&[0, 1, 65536], cdf], &[0, 0]);
        assert!(matches!(result, Err(Error::Cdf { table: 1, position, .. }) if position == at));
    }
}

#[test]
fn a_bad_index_is_named_and_costs_a_decoder_nothing() {
    let tables = Tables::gaussian(&scales()).unwrap();
    let (symbols, indexes) = draw(&mut SmallRng::seed_from_u64(3), 9000, 64, 50);
    let stream = tables.encode(&symbols, &indexes).unwrap();
    for (at, index) in [(0, 64), (700, -1), (5000, 65536), (8998, i64::MIN)] {
        let mut bad: Vec<i64> = indexes.iter().map(|&index| index.into()).collect();
        (bad[at], bad[8999]) = (index, index);
        let (mut decoder, mut out) = (tables.decoder(&stream).unwrap(), vec![0; 9000]);
        for error in [
            tables.encode(&symbols, &bad).unwrap_err(),
            decoder.decode(&bad, &mut out).unwrap_err(),
        ] {
            assert!(matches!(error, Error::Index { position, tables: 64, .. } if position == at));
        }
        assert!(decoder.decode(&indexes, &mut out).is_ok() && out == symbols);
    }
    let error = tables.encode(&symbols, &indexes[1..]).unwrap_err();
    assert_eq!(error.to_string(), "there are 8999 indexes for 9000 symbols");
}

#[test]
fn a_cut_or_lengthened_stream_is_an_error_and_no_damage_reads_past_it() {
    let (tables, mut rng) = (Tables::gaussian(&scales()).unwrap(), SmallRng::seed_from_u64(4));
    for len in [90, 8000] {
        let (symbols, indexes) = draw(&mut rng, len, 64, 40);
        let stream = tables.encode(&symbols, &indexes).unwrap();
        for tables in Backend::available().map(|backend| tables.clone().backend(backend)) {
            for cut in (0..stream.len()).step_by(1 + len / 200) {
                assert!(tables.decode(&stream[..cut], &indexes).is_err());
                let mut damaged = stream.clone();
                damaged[cut] ^= 1 << (cut % 8);
                let expected =
                    tables.clone().backend(Backend::SCALAR).decode(&damaged, &indexes).ok();
                #[cfg(unix)]
                let damaged = guarded::Guarded::PLACES[cut % 2](&damaged);
                assert!(tables.decode(&damaged, &indexes).ok() == expected);
            }
            assert!(tables.decode(&[&stream[..], &[1, 2]].concat(), &indexes).is_err());
            assert_eq!(tables.decode(&stream, &indexes[..len - 1]), Err(Error::Damaged));
        }
    }
}
