//! Differences at any lag.

use std::num::NonZeroUsize;

use tansy_numbers::differences::{apply, undo};

use crate::{COUNTS, in_place, noise, settings};

#[test]
fn known_values_wrap() {
    for (backend, width) in settings() {
        let found = |lag: usize| {
            let lag = lag.try_into().unwrap();
            in_place(width, &[5, 7, 6, 10], |bytes| apply(backend, width, lag, bytes))
        };
        assert_eq!(found(1), [5, 2, width.wrap(u64::MAX), 4]);
        assert_eq!(found(2), [5, 7, 1, 3]);
    }
}

#[test]
fn every_lag_matches_the_definition() {
    let lags = (1..=17).chain([31, 32, 33, 63, 64, 65, 127, 128, 129, 1024, usize::MAX]);
    for lag in lags.filter_map(NonZeroUsize::new) {
        for (backend, width) in settings() {
            for count in COUNTS.into_iter().chain([8200]) {
                let values = noise(width, count);
                let before = |at: usize| at.checked_sub(lag.get()).map_or(0, |at| values[at]);
                let expected: Vec<_> =
                    (0..count).map(|at| width.wrap(values[at].wrapping_sub(before(at)))).collect();
                let applied = in_place(width, &values, |bytes| apply(backend, width, lag, bytes));
                assert!(applied == expected, "{count} x {width:?} at lag {lag} on {backend}");
                let undone = in_place(width, &expected, |bytes| undo(backend, width, lag, bytes));
                assert!(undone == values, "{count} x {width:?} at lag {lag} on {backend}");
            }
        }
    }
}

#[cfg(unix)]
#[test]
fn short_lags_stay_inside_their_slice() {
    for (backend, width) in settings() {
        for (lag, count) in (1..=17).flat_map(|lag| [1, 15, 16, 17, 100].map(|n| (lag, n))) {
            let (lag, values) =
                (lag.try_into().unwrap(), crate::to_bytes(width, &noise(width, count)));
            for place in guarded::Guarded::PLACES {
                let mut bytes = place(&values);
                apply(backend, width, lag, &mut bytes);
                undo(backend, width, lag, &mut bytes);
                assert!(*bytes == values, "{count} x {width:?} at lag {lag} on {backend}");
            }
        }
    }
}
