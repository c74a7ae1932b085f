//! Live streams: flushes, packets that go astray, reset points and starting models.

use std::io::Write;

use rand::{Rng, SeedableRng, rngs::SmallRng};
use tansy::{Codec, Compressor, Decompressor, Error, Options, Receiver, StartingModel, Writer};

use crate::support::{MIB, mixed, noise, skewed};

const LIVE: [Codec; 2] = [Codec::Adaptive, Codec::Bits];

/// A packet for each piece, with a reset point before every `reset_every`-th, and one for the end.
fn send(compressor: Compressor, pieces: &[Vec<u8>], reset_every: usize) -> Vec<Vec<u8>> {
    let mut writer = Writer::with_compressor(Vec::new(), compressor);
    let mut packets = Vec::new();
    for (index, piece) in pieces.iter().enumerate() {
        if index % reset_every == 0 {
            writer.reset().unwrap();
        }
        writer.write_all(piece).unwrap();
        writer.flush().unwrap();
        packets.push(std::mem::take(writer.get_mut()));
    }
    packets.push(writer.finish().unwrap());
    packets
}

fn compressor(codec: Codec) -> Compressor {
    Compressor::new(Options::new().codec(codec))
}

/// Pieces that take every form of header: like the last, a little longer, far longer, raw, a run.
fn pieces() -> Vec<Vec<u8>> {
    let lens = [40, 40, 40, 47, 30, 1, 400, 400];
    let mut pieces: Vec<_> = lens.iter().zip(0..).map(|(&len, seed)| skewed(len, seed)).collect();
    pieces.extend([noise(30, 1), vec![7; 9], skewed(40, 9), skewed(40, 10)]);
    pieces
}

/// Everything that the receiver can decode now, and the error that stopped it.
fn drain(receiver: &mut Receiver) -> (Vec<u8>, Option<Error>) {
    let mut out = Vec::new();
    loop {
        match receiver.next_block() {
            Ok(Some(block)) => out.extend(block),
            end => return (out, end.err()),
        }
    }
}

#[test]
fn each_flush_decodes_as_its_last_byte_arrives() {
    for (&codec, checksum) in Codec::ALL.iter().flat_map(|codec| [(codec, true), (codec, false)]) {
        let packets =
            send(Compressor::new(Options::new().codec(codec).checksum(checksum)), &pieces(), 5);
        let mut receiver = Receiver::new();
        for (packet, piece) in packets.iter().zip(pieces().into_iter().chain([vec![]])) {
            for byte in packet.chunks(1) {
                assert_eq!(drain(&mut receiver), (vec![], None));
                receiver.push(byte);
            }
            assert_eq!(drain(&mut receiver), (piece, None));
        }
        assert_eq!(receiver.finish(), Ok(()));
    }
}

#[test]
fn a_cut_stream_gives_every_whole_packet_and_then_an_error() {
    for codec in LIVE {
        let packets = send(compressor(codec), &pieces(), 5);
        let stream = packets.concat();
        for cut in 1..stream.len() {
            let whole = (0..packets.len()).rfind(|&n| packets[..n].concat().len() <= cut).unwrap();
            let mut receiver = Receiver::new();
            receiver.push(&stream[..cut]);
            assert_eq!(drain(&mut receiver), (pieces()[..whole].concat(), None));
            assert!(matches!(receiver.finish(), Err(Error::Truncated { .. })));
        }
    }
}

#[test]
fn a_flipped_bit_never_gives_wrong_bytes_and_never_panics_unchecked() {
    let data = pieces().concat();
    for codec in LIVE {
        for checksum in [true, false] {
            let stream =
                send(Compressor::new(Options::new().codec(codec).checksum(checksum)), &pieces(), 5)
                    .concat();
            for bit in 0..8 * stream.len() {
                let mut damaged = stream.clone();
                damaged[bit / 8] ^= 1 << (bit % 8);
                let mut receiver = Receiver::new();
                receiver.push(&damaged);
                let (out, _) = drain(&mut receiver);
                let is_right =
                    if receiver.finish().is_ok() { out == data } else { data.starts_with(&out) };
                assert!(is_right || !checksum, "{codec}: bit {bit}");
            }
        }
    }
}

#[test]
fn lost_repeated_and_swapped_packets_are_errors_even_at_reset_points() {
    for (codec, reset_every) in LIVE.into_iter().flat_map(|codec| [(codec, 1), (codec, 100)]) {
        let packets = send(compressor(codec), &pieces(), reset_every);
        for index in 0..packets.len() - 1 {
            let (mut lost, mut repeated, mut swapped) =
                (packets.clone(), packets.clone(), packets.clone());
            lost.remove(index);
            repeated.insert(index, packets[index].clone());
            swapped.swap(index, index + 1);
            for stream in [lost, repeated, swapped] {
                assert!(tansy::decompress(&stream.concat()).is_err(), "{codec}: packet {index}");
            }
        }
    }
}

#[test]
fn a_receiver_joins_late_and_recovers_at_reset_points() {
    let pieces = pieces();
    for codec in LIVE {
        let packets = send(compressor(codec), &pieces, 4);
        let late = packets[4..].concat();
        assert!(matches!(tansy::decompress(&late), Err(Error::MissingStart { .. })));

        let mut receiver = Receiver::new();
        receiver.rejoin();
        receiver.push(&packets.concat()[7..]);
        assert_eq!(drain(&mut receiver), (pieces[4..].concat(), None));
        assert_eq!(receiver.finish(), Ok(()));

        for lost in 1..8 {
            let mut receiver = Receiver::new();
            receiver.push(&[&packets[..lost], &packets[lost + 1..]].concat().concat());
            receiver.push(&tansy::compress(&noise(1000, 2)));
            let (before, error) = drain(&mut receiver);
            assert!(before == pieces[..lost].concat() && error.is_some());
            assert_eq!(receiver.next_block().err(), error);
            receiver.rejoin();
            let rest = [pieces[(lost / 4 + 1) * 4..].concat(), noise(1000, 2)].concat();
            assert_eq!(drain(&mut receiver), (rest, None));
        }
    }
}

#[test]
fn a_starting_model_helps_and_must_match() {
    let data = skewed(300, 1);
    for train in [StartingModel::for_bytes, StartingModel::for_bits] {
        let stored = train(&skewed(20_000, 2)).to_bytes();
        let model = StartingModel::from_bytes(&stored).unwrap();
        let frame = Compressor::default().starting_model(model.clone()).compress(&data);
        assert!(frame.len() <= compressor(model.codec()).compress(&data).len() + 4);
        let mut decompressor = Decompressor::new().threads(2).starting_model(model.clone());
        assert_eq!(decompressor.decompress(&frame), Ok(data.clone()));
        // The same contexts must serve frames without a model, and ones with no live block.
        assert_eq!(
            decompressor.decompress(&compressor(model.codec()).compress(&data)),
            Ok(data.clone())
        );
        let runs = Compressor::default().starting_model(model).compress(&vec![0; 3 * MIB]);
        assert_eq!(decompressor.decompress(&runs).map(|out| out.len()), Ok(3 * MIB));

        let other = Decompressor::new().starting_model(train(&noise(999, 3))).decompress(&frame);
        for result in [other, tansy::decompress(&frame)] {
            assert!(matches!(result, Err(Error::WrongStartingModel { .. })));
        }
        for index in 0..stored.len() {
            let mut damaged = stored.clone();
            damaged[index] ^= 4;
            for bytes in [&damaged, &stored[..index]] {
                assert_eq!(
                    StartingModel::from_bytes(bytes).err(),
                    Some(Error::InvalidStartingModel)
                );
            }
        }
    }
}

#[test]
fn a_flush_of_256_bytes_costs_at_most_four() {
    let data = skewed(256 * 400, 1);
    let pieces: Vec<_> = data.chunks(256).map(<[u8]>::to_vec).collect();
    for codec in LIVE {
        let unchecked = || Compressor::new(Options::new().codec(codec).checksum(false));
        let flushed = send(unchecked(), &pieces, usize::MAX).concat().len();
        assert!(flushed <= unchecked().compress(&data).len() + 4 * pieces.len(), "{codec}");
    }
}

#[test]
fn sources_that_defeat_the_estimator_stay_within_the_bound() {
    let flip = [vec![0; 300_000], vec![0xFF; 300_000]].concat();
    let always_new: Vec<u8> = (0..MIB + 5).map(|i| (i / 128 * 37 + i % 2) as u8).collect();
    for data in [flip, always_new, noise(MIB + 5, 1), noise(256, 2), mixed(3 * MIB + 7)] {
        for codec in LIVE {
            let frame = compressor(codec).compress(&data);
            assert!(frame.len() <= data.len() + data.len() / 10_000 + 24);
            assert!(Decompressor::new().threads(2).decompress(&frame).unwrap() == data);
            let mut exact = vec![0; frame.len()];
            let mut threaded = Compressor::new(Options::new().codec(codec).threads(2));
            assert_eq!(threaded.compress_into(&data, &mut exact[1..]), Err(Error::OutputTooSmall));
            assert!(threaded.compress_into(&data, &mut exact).is_ok() && exact == frame);
        }
    }
}

#[test]
fn digits_take_a_bit_each_under_every_codec() {
    let mut rng = SmallRng::seed_from_u64(1);
    let digits: Vec<u8> = (0..MIB + 3).map(|_| b'0' + u8::from(rng.random::<bool>())).collect();
    for &codec in Codec::ALL {
        let mut compressor = Compressor::new(Options::new().codec(codec).bit_text(true));
        for len in (0..70).chain([digits.len()]) {
            let frame = compressor.compress(&digits[..len]);
            assert!(frame.len() <= len.div_ceil(8) + 24);
            assert!(tansy::decompress(&frame).unwrap() == digits[..len]);
        }
        for text in [&b"0110\n"[..], b"0122", &[b'1'; 99]] {
            assert_eq!(tansy::decompress(&compressor.compress(text)).unwrap(), text);
        }
    }
    let stored = Compressor::new(Options::new().codec(Codec::Rans).bit_text(true).checksum(false))
        .compress(b"1000000101");
    assert_eq!(stored[4..], [0x60, 10, 0x81, 0x40]);
}

#[test]
fn a_flood_of_false_reset_points_is_passed_and_counts_against_no_limit() {
    // Only its checksum shows a block false. The runs claim 100 GB in all, and the others 400.
    let runs = b"\x1Fan\x11link\x01\x80\x80\x40z crc".repeat(100_000);
    let digits = b"\x1Fan\x11link\x21\x80\x80\x80\x02z crc".repeat(100_000);
    let nearly_run = [vec![0; MIB - 1], vec![1]].concat();
    let streams = [skewed(300, 1), vec![0; 4 * MIB], vec![7; 12_345], nearly_run];
    for (flood, data) in [&runs, &digits].into_iter().flat_map(|f| streams.clone().map(|s| (f, s)))
    {
        let mut receiver = Receiver::with_decompressor(Decompressor::new().max_output(4 << 20));
        receiver.rejoin();
        receiver.push(flood);
        receiver.push(&compressor(Codec::Adaptive).compress(&data));
        assert!(drain(&mut receiver) == (data, None));
        assert_eq!(receiver.finish(), Ok(()));
    }
}
