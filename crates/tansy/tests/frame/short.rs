//! Frames of one short block, which `decompress_into` recognises without the cursor.

use tansy::{Codec, Compressor, Decompressor, Error, Options};

use crate::support::{noise, skewed};

/// Short frames of each kind, on both sides of each change in the lengths' fields.
fn cases() -> impl Iterator<Item = (Vec<u8>, Vec<u8>)> {
    let lens = [0, 1, 2, 40, 127, 128, 255, 256, 257, 1024, 16383, 16384];
    let inputs = lens.into_iter().flat_map(|len| [noise(len, 1), vec![7; len], skewed(len, 2)]);
    inputs.flat_map(|data| {
        [false, true].map(|checksum| {
            let options = Options::new().codec(Codec::Tans).checksum(checksum);
            (Compressor::new(options).compress(&data), data.clone())
        })
    })
}

fn decompress_into(frame: &[u8], room: usize, limit: usize) -> Result<Vec<u8>, Error> {
    let mut out = vec![0xAA; room];
    let len = Decompressor::new().max_output(limit as u64).decompress_into(frame, &mut out)?;
    assert!(out.split_off(len).iter().all(|&byte| byte == 0xAA));
    Ok(out)
}

#[test]
fn a_short_frame_keeps_to_the_buffer_and_the_limit() {
    for (frame, data) in cases() {
        let len = data.len();
        assert_eq!(decompress_into(&frame, len, len).as_ref(), Ok(&data));
        assert_eq!(decompress_into(&frame.repeat(2), 2 * len + 9, 2 * len), Ok(data.repeat(2)));
        if let Some(less) = len.checked_sub(1) {
            assert_eq!(decompress_into(&frame, less, len), Err(Error::OutputTooSmall));
            assert!(matches!(decompress_into(&frame, len, less), Err(Error::OutputLimit { .. })));
        }
    }
}

#[test]
fn a_damaged_short_frame_gives_what_the_cursor_finds() {
    for (frame, data) in cases() {
        let room = 2 * data.len() + 200;
        let check = |frame: &[u8]| {
            let expected = Decompressor::new().max_output(room as u64).decompress(frame);
            assert_eq!(decompress_into(frame, room, room), expected);
        };
        check(&[&frame[..], &[0]].concat());
        for index in (0..frame.len()).filter(|&index| index < 16 || index + 6 > frame.len()) {
            check(&frame[..index]);
            for bit in 0..8 {
                let mut damaged = frame.clone();
                damaged[index] ^= 1 << bit;
                check(&damaged);
            }
        }
    }
}
