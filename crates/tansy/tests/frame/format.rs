//! Frames built by hand from docs/format/frame.md.

use tansy::{BlockKind, Codec, Compressor, Decompressor, Error, Options, decompress, inspect};

use crate::support::{MIB, cause, frame_parts, noise, read_all};

fn bitwise_crc(bytes: &[u8]) -> [u8; 4] {
    let step = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0xEDB8_8320);
    (!bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step))).to_le_bytes()
}

fn unchecked(blocks: &[u8]) -> Vec<u8> {
    [b"\xF5an\x12", blocks].concat()
}

/// The error for `input`, on which every entry point must agree.
fn refusal(input: &[u8]) -> Error {
    let error = decompress(input).unwrap_err();
    assert_eq!(read_all(input, Decompressor::new()).1, Err(error.clone()));
    assert_eq!(cause(inspect(input).unwrap_err()), error);
    error
}

#[test]
fn documented_examples_are_written_and_read() {
    let examples: [(&[u8], bool, &[u8]); 4] = [
        (b"", false, b"\xF5an\x12\x40\x00"),
        (b"abc", false, b"\xF5an\x12\x40\x03abc"),
        (&[b'z'; 300], false, b"\xF5an\x12\x41\xAC\x02z"),
        (b"abc", true, b"\xF5an\x11\x40\x03abc\x12\x21\x1A\xA4"),
    ];
    for (data, checksum, frame) in examples {
        assert_eq!(Compressor::new(Options::new().checksum(checksum)).compress(data), frame);
        assert_eq!(decompress(frame).unwrap(), data);
    }
}

#[test]
fn each_crc_covers_data_then_header_then_the_previous_crc() {
    assert_eq!(bitwise_crc(b"123456789"), 0xCBF4_3926_u32.to_le_bytes());
    let (run, stored) = (vec![9; 128], noise(5000, 1));
    let blocks: [(&[u8], &[u8], &[u8]); 3] =
        [(b"\x01\x80\x01", &[9], &run), (b"\x00\x88\x27", &stored, &stored), (b"\x40\0", &[], &[])];
    let mut expected = b"\xF5an\x11".to_vec();
    for (header, payload, data) in blocks {
        let crc = bitwise_crc(&[data, header, &expected[expected.len() - 4..]].concat());
        expected.extend([header, payload, &crc].concat());
    }
    assert_eq!(frame_parts(&[run, stored], Options::new()).concat(), expected);
}

#[test]
fn what_is_no_frame_is_called_that() {
    assert_eq!(refusal(b""), Error::Empty);
    for input in [&b"x"[..], b"plain text", b"\xF5b", b"\x28\xB5\x2F\xFD\0\0"] {
        assert_eq!(refusal(input), Error::NotAFrame);
    }
    for tail in [&b"\0"[..], b"\n", b"more text"] {
        let input = [&unchecked(b"\x40\x01a"), tail].concat();
        assert!(matches!(refusal(&input), Error::TrailingGarbage { offset: 7, .. }));
    }
}

#[test]
fn every_other_descriptor_and_tag_is_refused_by_name() {
    for descriptor in (0..=255).filter(|byte| ![0x11, 0x12, 0x15, 0x16].contains(byte)) {
        match refusal(&[0xF5, b'a', b'n', descriptor, 0x40, 0]) {
            Error::InvalidFlags { offset: 0, .. } => assert_eq!(descriptor >> 4, 1),
            Error::UnknownVersion { version, .. } => assert_eq!(version, descriptor >> 4),
            other => panic!("{other}"),
        }
    }
    for tag in [0x3F, 0x7F].into_iter().chain(0x80..=0xFF) {
        let error = refusal(&unchecked(&[tag, 1, 0]));
        assert!(matches!(error, Error::UnknownBlockKind { kind, .. } if kind == tag & !0x40));
    }
}

#[test]
fn forbidden_lengths_are_refused() {
    let blocks: [&[u8]; 9] = [
        b"\x00\x00",                     // empty but not last
        b"\x41\x00a",                    // empty run
        b"\x42\x00\x00",                 // empty coded block
        b"\x40\x81\x00a",                // padded
        b"\x41\x81\x80\x80\x02a",        // 4 MiB and one
        b"\x41\x80\x80\x80\x80\x01a",    // five bytes
        b"\x42\x05\x05abcde",            // payload as long as the data
        b"\x42\x81\x02\x01\x01",         // the same in two bytes
        b"\x42\x81\x80\x04\x01\x00\x01", // and in three
    ];
    for block in blocks {
        let error = refusal(&unchecked(block));
        assert!(matches!(error, Error::InvalidLength { offset: 4, .. }), "{block:x?}: {error}");
    }
}

#[test]
fn the_largest_block_decodes() {
    let frame = unchecked(b"\x41\x80\x80\x80\x02a");
    assert!(decompress(&frame).unwrap() == vec![b'a'; 4 * MIB]);
    assert!(read_all(&frame, Decompressor::new()) == (vec![b'a'; 4 * MIB], Ok(())));
}

#[test]
fn inspect_totals_headers_without_decoding() {
    // Payload lengths on each side of each change of width.
    let coded = unchecked(
        b"\x02\x80\x02\x01?\x02\x81\x02\x01\0?\x02\x80\x80\x04\x01\0?\x42\x81\x80\x04\x01\0\0?",
    );
    let input = [coded, tansy::compress(b"abc"), tansy::compress(&[0; 300])].concat();
    let summary = inspect(&input[..]).unwrap();
    assert_eq!((summary.frames(), summary.checked_frames()), (3, 2));
    assert_eq!((summary.compressed_len(), summary.original_len()), (input.len() as u64, 131_889));
    let totals: Vec<_> = summary
        .blocks()
        .map(|(kind, all)| (kind, all.count(), all.original_len(), all.compressed_len()))
        .collect();
    let expected = [
        (BlockKind::Stored, 1, 3, 9),
        (BlockKind::Run, 1, 300, 8),
        (BlockKind::Rans, 4, 131_586, 26),
    ];
    assert_eq!(totals, expected);
}

#[test]
fn codecs_parse_from_their_names() {
    for &codec in Codec::ALL {
        assert_eq!(codec.to_string().parse(), Ok(codec));
    }
    let message = "zip".parse::<Codec>().unwrap_err().to_string();
    assert!(message.contains("auto, rans"), "{message}");
}
