//! Cut, flipped and shuffled frames.

use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy::{Backend, Compressor, Context, Decompressor, Error, Options, decompress};

use crate::arrays;
use crate::support::{MIB, frame_parts, mixed, noise, read_all, skewed};

fn pieces() -> Vec<Vec<u8>> {
    vec![skewed(200, 1), vec![7; 300], noise(40, 2), skewed(1500, 3), vec![1]]
}

/// The bytes of the pieces whose blocks end at or before `offset`.
fn data_before(offset: usize, parts: &[Vec<u8>], pieces: &[Vec<u8>]) -> Vec<u8> {
    let whole = (1..=pieces.len()).take_while(|&last| parts[..=last].concat().len() <= offset);
    pieces[..whole.count()].concat()
}

#[test]
fn every_cut_is_called_truncated_after_the_whole_blocks() {
    let pieces = pieces();
    for checksum in [true, false] {
        let parts = frame_parts(&pieces, Options::new().checksum(checksum));
        let frame = parts.concat();
        for len in 1..frame.len() {
            let error = decompress(&frame[..len]).unwrap_err();
            assert!(matches!(error, Error::Truncated { offset, .. } if offset == len as u64));
            let expected = (data_before(len, &parts, &pieces), Err(error));
            assert_eq!(read_all(&frame[..len], Decompressor::new()), expected);
        }
    }
}

#[test]
fn every_flipped_bit_gives_an_error_or_the_right_bytes() {
    let pieces = pieces();
    let (parts, data) = (frame_parts(&pieces, Options::new()), pieces.concat());
    for bit in 0..8 * parts.concat().len() {
        let mut frame = parts.concat();
        frame[bit / 8] ^= 1 << (bit % 8);
        let (read, end) = read_all(&frame, Decompressor::new());
        match decompress(&frame) {
            Ok(decoded) => assert!(decoded == data && read == data && end.is_ok(), "bit {bit}"),
            Err(_) => assert!(end.is_err() && read == data_before(bit / 8, &parts, &pieces)),
        }
    }
}

#[test]
fn lost_repeated_swapped_and_foreign_blocks_are_caught() {
    // Equal pieces too: only the chain tells their blocks apart.
    let pieces = [pieces(), vec![vec![7; 300]; 3]].concat();
    let parts = frame_parts(&pieces, Options::new());
    let foreign = frame_parts(&vec![skewed(200, 9); pieces.len()], Options::new());
    let edited = |edit: &dyn Fn(&mut Vec<Vec<u8>>)| {
        let mut parts = parts.clone();
        edit(&mut parts);
        decompress(&parts.concat()).unwrap_err()
    };
    let end = parts.len() - 1;
    for at in 1..end {
        let mut errors = vec![
            edited(&|parts| drop(parts.remove(at))),
            edited(&|parts| parts.insert(at, parts[at].clone())),
            edited(&|parts| parts[at] = foreign[at].clone()),
        ];
        errors.extend((1..at).map(|other| edited(&|parts| parts.swap(at, other))));
        assert!(errors.iter().all(|error| matches!(error, Error::Checksum { .. })), "{errors:?}");
    }
    assert!(matches!(edited(&|parts| drop(parts.remove(end))), Error::Truncated { .. }));
}

#[test]
fn without_checksums_back_ends_agree_on_damage_and_stay_usable() {
    let mut rng = SmallRng::seed_from_u64(4);
    let mut decompressors: Vec<_> = Backend::available()
        .map(|backend| Decompressor::new().backend(backend).max_output(MIB as u64))
        .collect();
    let plain = [300, 4096, 70_000].map(|len| (skewed(len, 5), Context::None));
    let arrays = arrays::all(4099).into_iter().map(|array| (array.bytes, array.context));
    for (data, context) in plain.into_iter().chain(arrays) {
        let (len, options) = (data.len(), Options::new().context(context).checksum(false));
        let frame = Compressor::new(options).compress(&data);
        for round in 0..600 {
            // Half the rounds aim at the headers and the table.
            let reach = if round % 2 == 0 { frame.len() } else { frame.len().min(40) };
            let mut damaged = frame.clone();
            for _ in 0..rng.random_range(1..4) {
                damaged[rng.random_range(0..reach)] ^= rng.random_range(1..=255);
            }
            let results: Vec<_> =
                decompressors.iter_mut().map(|each| each.decompress(&damaged).ok()).collect();
            assert!(results.iter().all(|result| *result == results[0]), "{len}, round {round}");
        }
        assert!(decompressors.iter_mut().all(|each| each.decompress(&frame).unwrap() == data));
    }
}

#[test]
fn threads_report_the_first_bad_block_after_all_good_ones() {
    let data = mixed(18 * MIB);
    let pieces: Vec<_> = data.chunks(MIB).map(<[u8]>::to_vec).collect();
    let sound = frame_parts(&pieces, Options::new());
    // Several places, so that some fall in the middle of a reader's batch.
    for good in [0, 6, 12, 15] {
        // The second bad block is a run, which fails long before the one ahead of it.
        let mut parts = sound.clone();
        for part in &mut parts[good + 1..][..2] {
            *part.last_mut().unwrap() ^= 1;
        }
        let (frame, start) = (parts.concat(), parts[..=good].concat().len() as u64);
        for threads in [1, 2, 5] {
            let error = Decompressor::new().threads(threads).decompress(&frame).unwrap_err();
            assert!(matches!(error, Error::Checksum { offset, .. } if offset == start), "{error}");
            let (read, end) = read_all(&frame, Decompressor::new().threads(threads));
            assert!(read == data[..good * MIB]);
            assert_eq!(end, Err(error));
        }
    }
}
