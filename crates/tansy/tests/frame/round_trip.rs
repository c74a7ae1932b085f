//! Whole buffers, there and back.

use tansy::{Backend, Compressor, Context, Decompressor, Error, Options};
use tansy::{compress, compress_bound, decompress};

use crate::arrays;
use crate::support::{MIB, mixed, noise, read_all, skewed, transformed_blocks};

/// Checks that `data` makes `frame` and comes back, in exactly the room needed and in no less.
pub fn check_exact(data: &[u8], frame: &[u8], options: Options, mut decompressor: Decompressor) {
    let case = format!("{} bytes, {options:?}", data.len());
    let mut compressor = Compressor::new(options);
    let mut out = vec![0xAA; frame.len()];
    assert_eq!(compressor.compress_into(data, &mut out[1..]), Err(Error::OutputTooSmall), "{case}");
    assert_eq!(compressor.compress_into(data, &mut out), Ok(frame.len()), "{case}");
    assert!(out == frame, "{case}");

    let mut out = vec![0xAA; data.len()];
    if let Some(short) = out.get_mut(1..) {
        assert_eq!(decompressor.decompress_into(frame, short), Err(Error::OutputTooSmall));
    }
    assert_eq!(decompressor.decompress_into(frame, &mut out), Ok(data.len()), "{case}");
    assert!(out == data, "{case}");
}

fn check_everywhere(data: &[u8], threads: &[usize]) {
    for checksum in [true, false] {
        let options = Options::new().checksum(checksum);
        let frame = Compressor::new(options).compress(data);
        assert!(frame.len() <= compress_bound(data.len()));
        let one_thread = Backend::available().map(|backend| (backend, 1));
        for (backend, threads) in one_thread.chain(threads.iter().map(|&n| (Backend::detect(), n)))
        {
            let decompressor = Decompressor::new().backend(backend).threads(threads);
            check_exact(data, &frame, options.backend(backend).threads(threads), decompressor);
        }
    }
}

#[test]
fn every_short_length() {
    let data = skewed(1100, 1);
    (0..=data.len()).for_each(|len| check_everywhere(&data[..len], &[]));
}

#[test]
fn lengths_where_a_field_widens_or_a_block_ends() {
    let data = skewed(MIB + 1, 2);
    for edge in [1 << 14, 1 << 16, MIB] {
        (edge - 1..=edge + 1).for_each(|len| check_everywhere(&data[..len], &[2]));
    }
}

#[test]
fn awkward_statistics() {
    let all_bytes: Vec<u8> = (0..=255).collect();
    for len in [1, 2, 255, 4096, 200_000] {
        let run = vec![b'x'; len];
        check_everywhere(&run, &[]);
        check_everywhere(&[&run, &b"yz"[..]].concat(), &[]);
        check_everywhere(&[&b"y"[..], &run].concat(), &[]);
        check_everywhere(&[&run[..], &all_bytes].concat(), &[]);
        check_everywhere(&all_bytes.repeat(len / 256 + 1), &[]);
        check_everywhere(&noise(len, 3), &[]);
    }
    check_everywhere(&[vec![0; 1500], vec![1; 6900], vec![2; 1500]].concat(), &[]);
}

#[test]
fn any_number_of_threads() {
    check_everywhere(&mixed(7 * MIB + 5), &[0, 2, 3, usize::MAX]);
}

#[test]
fn arrays_make_one_frame_on_every_back_end() {
    for array in [300, 5001, 70_003].into_iter().flat_map(arrays::all) {
        for options in array.options() {
            let frame = Compressor::new(options).compress(&array.bytes);
            for backend in Backend::available() {
                let decompressor = Decompressor::new().backend(backend);
                check_exact(&array.bytes, &frame, options.backend(backend), decompressor);
            }
        }
    }
}

#[test]
fn arrays_make_one_frame_on_any_number_of_threads() {
    for array in arrays::all(2 * MIB + 9001).iter().step_by(3) {
        for options in array.options() {
            let frame = Compressor::new(options).compress(&array.bytes);
            assert_eq!(transformed_blocks(&frame), 3, "{}", array.name);
            check_exact(&array.bytes, &frame, options.threads(3), Decompressor::new().threads(3));
        }
    }
}

#[test]
fn a_context_remembers_nothing_of_earlier_arrays() {
    let inputs = [50_000, 3000].map(arrays::all);
    for context in [Context::Auto, arrays::numbers("f32"), arrays::numbers("u64:3")] {
        let options = Options::new().context(context);
        let mut used = Compressor::new(options);
        for data in inputs.iter().flatten().map(|array| &array.bytes) {
            assert!(used.compress(data) == Compressor::new(options).compress(data), "{context}");
        }
    }
}

#[test]
fn every_buffer_that_is_too_small_is_an_error() {
    for data in [vec![], vec![5; 400], skewed(400, 4), noise(50, 4)] {
        for len in 0..compress(&data).len() {
            let result = Compressor::default().compress_into(&data, &mut vec![0; len]);
            assert_eq!(result, Err(Error::OutputTooSmall));
        }
    }
    let (data, mut compressor) = (mixed(6 * MIB), Compressor::new(Options::new().threads(4)));
    for len in [4, 100, MIB] {
        assert_eq!(compressor.compress_into(&data, &mut vec![0; len]), Err(Error::OutputTooSmall));
    }
}

#[test]
fn a_context_remembers_nothing_of_earlier_inputs() {
    let (mut compressor, mut decompressor) = (Compressor::default(), Decompressor::new());
    for data in [skewed(90_000, 1), skewed(500, 2), noise(3000, 3), skewed(90_000, 4), vec![]] {
        let frame = compressor.compress(&data);
        assert!(frame == compress(&data) && decompressor.decompress(&frame).unwrap() == data);
    }
}

#[test]
fn growth_is_at_most_a_hundredth_of_a_percent_and_24_bytes() {
    for len in [0, 1, 1024, 4096, MIB, MIB + 1, 3 * MIB + 1] {
        assert!(compress(&noise(len, 5)).len() <= compress_bound(len));
        assert!(compress_bound(len) <= len + len / 10_000 + 24);
    }
    let page = Compressor::new(Options::new().checksum(false)).compress(&noise(4096, 6));
    assert_eq!(page.len(), 4096 + 7);
    assert_eq!(compress_bound(usize::MAX), usize::MAX);
}

#[test]
fn frames_concatenate_and_the_limit_covers_them_all() {
    let data = skewed(3 * MIB, 7);
    let mut input = compress(b"");
    for (index, page) in data.chunks(5000).enumerate() {
        input.extend(Compressor::new(Options::new().checksum(index % 2 == 0)).compress(page));
    }
    for threads in [1, 3] {
        let limited = |limit: usize| Decompressor::new().threads(threads).max_output(limit as u64);
        assert!(limited(data.len()).decompress(&input).unwrap() == data);
        assert!(read_all(&input, limited(data.len())) == (data.clone(), Ok(())));

        let error = limited(data.len() - 1).decompress(&input).unwrap_err();
        assert!(matches!(error, Error::OutputLimit { .. }));
        assert_eq!(read_all(&input, limited(data.len() - 1)).1, Err(error.clone()));
        assert_eq!(limited(data.len() - 1).decompress_into(&input, &mut data.clone()), Err(error));
    }
}

/// Runs on the files in the folder that `TANSY_CORPUS` names, if it is set.
#[test]
fn real_files() {
    let Some(folder) = std::env::var_os("TANSY_CORPUS") else { return };
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files: Vec<_> = paths.filter(|path| path.is_file()).collect();
    assert!(!files.is_empty(), "TANSY_CORPUS holds no files");
    for path in files {
        let data = std::fs::read(&path).unwrap();
        check_everywhere(&data, &[2]);
        for page in data.chunks(4096) {
            assert!(decompress(&compress(page)).unwrap() == page, "{}", path.display());
        }
    }
}
