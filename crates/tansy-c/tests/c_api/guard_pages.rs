//! Nothing is read or written outside the caller's buffers, on this CPU's own kernels.
#![allow(unsafe_code, reason = "it calls the functions as C does")]

use std::{ffi::c_void, ptr};

use guarded::Guarded;
use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy_c::{tansy_status::*, *};

/// `in`, `len`, `out`, `room` and `written`.
type Call<'a> = &'a dyn Fn(*const c_void, usize, *mut c_void, usize, *mut usize) -> tansy_status;

/// Below 32, and skewed.
fn data(len: usize) -> Vec<u8> {
    let mut random = SmallRng::seed_from_u64(len as u64);
    (0..len).map(|_| random.random_range(0..32) & random.random::<u8>()).collect()
}

/// Makes the call with both buffers after a guard page, and then before one.
fn guarded(call: Call<'_>, input: &[u8], room: usize) -> (tansy_status, Vec<u8>) {
    let [first, second] = Guarded::PLACES.map(|place| {
        let (input, mut out, mut written) = (place(input), place(&vec![0xAA; room]), 0);
        let status =
            call(input.as_ptr().cast(), input.len(), out.as_mut_ptr().cast(), room, &mut written);
        (status, if status as i32 >= 0 { out[..written].to_vec() } else { Vec::new() })
    });
    assert_eq!(first, second);
    first
}

/// Returns what the call gives in `ample` room. Exactly that much must do, and any less be `short`.
fn squeezed(call: Call<'_>, input: &[u8], ample: usize, short: tansy_status) -> Vec<u8> {
    let (status, whole) = guarded(call, input, ample);
    assert_eq!(status, TANSY_OK);
    assert_eq!(guarded(call, input, whole.len()), (TANSY_OK, whole.clone()));
    let len = whole.len();
    for room in (0..len).filter(|&room| room < 8 || room == len / 2 || room + 8 > len) {
        let (status, part) = guarded(call, input, room);
        assert!(status == short && whole.starts_with(&part), "{status:?} in {room} of {len}");
    }
    whole
}

const LENS: [usize; 4] = [1, 100, 4000, 40_000];
const TOO_SMALL: tansy_status = TANSY_ERROR_OUTPUT_TOO_SMALL;

#[test]
fn frames_and_streams() {
    for (codec, data) in (0..5).flat_map(|codec| LENS.map(|len| (codec, data(len)))) {
        // SAFETY: `guarded` passes whole buffers, and each handle is freed after its last use.
        unsafe {
            let mut options = ptr::null_mut();
            assert_eq!(tansy_options_new(&mut options), TANSY_OK);
            assert_eq!(tansy_options_set_codec(options, codec), TANSY_OK);
            let compress: Call<'_> = &|data, len, out, room, written| {
                tansy_compress_with(options, data, len, out, room, written)
            };
            let decompress: Call<'_> =
                &|frame, len, out, room, written| tansy_decompress(frame, len, out, room, written);
            let write: Call<'_> = &|data, len, out, room, written| {
                let mut writer = ptr::null_mut();
                tansy_writer_new(options, &mut writer);
                tansy_writer_write(writer, data, len, &mut 0, out, room, written);
                let status = tansy_writer_finish(writer, out, room, written);
                tansy_writer_free(writer);
                status
            };
            let read: Call<'_> = &|frame, len, out, room, written| {
                let mut reader = ptr::null_mut();
                tansy_reader_new(options, &mut reader);
                let status = tansy_reader_read(reader, frame, len, &mut 0, out, room, written);
                tansy_reader_free(reader);
                status
            };
            let bound = tansy_compress_bound(data.len());
            let frame = squeezed(compress, &data, bound, TOO_SMALL);
            assert_eq!(squeezed(write, &data, bound, TANSY_MORE), frame);
            assert_eq!(squeezed(decompress, &frame, bound, TOO_SMALL), data);
            assert_eq!(squeezed(read, &frame, bound, TANSY_MORE), data);
            tansy_options_free(options);
        }
    }
}

#[test]
fn rans_blocks() {
    // SAFETY: as above.
    unsafe {
        let mut table = ptr::null_mut();
        assert_eq!(tansy_rans_table_new([128; 32].as_ptr(), 32, &mut table), TANSY_OK);
        let encode: Call<'_> = &|data, len, out, room, written| {
            tansy_rans_encode(table, data, len, out, room, written)
        };
        let decode: Call<'_> = &|block, len, out, room, written| {
            *written = room;
            tansy_rans_decode(table, block, len, out, room)
        };
        for data in LENS.map(data) {
            let block = squeezed(encode, &data, tansy_rans_bound(data.len()), TOO_SMALL);
            assert_ne!(guarded(decode, &block[..block.len() - 1], data.len()).1, data);
            assert_eq!(guarded(decode, &block, data.len()).1, data);
        }
        tansy_rans_table_free(table);
    }
}

#[test]
fn latents() {
    // SAFETY: as above. Each buffer of symbols is whole ones, so it is aligned at either end.
    unsafe {
        let (mut tables, indexes) = (ptr::null_mut(), vec![0; LENS[3]]);
        assert_eq!(tansy_latents_tables_from_scales(0, &4.0, 1, &mut tables), TANSY_OK);
        let store: Call<'_> =
            &|_, _, out, room, written| tansy_latents_tables_to_bytes(tables, out, room, written);
        let encode: Call<'_> = &|symbols, len, out, room, written| {
            tansy_latents_encode(
                tables,
                symbols.cast(),
                indexes.as_ptr(),
                len / 4,
                out,
                room,
                written,
            )
        };
        let decode: Call<'_> = &|stream, len, out, room, written| {
            *written = room;
            tansy_latents_decode(tables, stream, len, out.cast(), indexes.as_ptr(), room / 4)
        };
        squeezed(store, &[], 1000, TOO_SMALL);
        for len in LENS {
            let symbols: Vec<_> =
                data(len).into_iter().flat_map(|byte| i32::from(byte).to_ne_bytes()).collect();
            let stream = squeezed(encode, &symbols, tansy_latents_bound(len), TOO_SMALL);
            assert_ne!(guarded(decode, &stream[..stream.len() - 1], 4 * len).1, symbols);
            assert_eq!(guarded(decode, &stream, 4 * len).1, symbols);
        }
        tansy_latents_tables_free(tables);
    }
}
