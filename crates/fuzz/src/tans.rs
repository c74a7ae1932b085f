//! tANS: the block coder, FSE, and the step coder on tables built from any frequencies.

use tansy::{
    model::{Frequencies, Histogram},
    tables::{self, Bias, Spec, Spread},
    tans::{Error, block, fse, step},
};

use crate::Input;
use crate::check::{agreed, filled, segments_case, table_case, table_for, written};

pub fn run(input: &mut Input) {
    match input.below(5) {
        0 => table_case!(input, block),
        1 => segments_case!(input, block, 1),
        2 => zstandard(input),
        3 => steps(input),
        _ => short(input),
    }
}

/// A header and a short stream in one pass, against the two in turn.
fn short(input: &mut Input) {
    let (message, precision) = (input.message(), input.below(11) as u32);
    let Ok(frequencies) = Frequencies::normalize(&Histogram::of(&message), precision) else {
        return;
    };
    let stream = input.stream(|| {
        let table = block::Table::new(&frequencies).unwrap();
        let header = written(Frequencies::MAX_HEADER_LEN, |out| frequencies.write_header(out));
        let room = block::max_encoded_len(message.len());
        [&header[..], &written(room, |out| table.encode(&message, out))].concat()
    });
    let decoded = agreed(|backend| {
        filled(message.len(), |out| block::decode_short(backend, &stream.bytes, out).ok_or(()))
    });
    if decoded.is_ok() {
        let (frequencies, rest) = Frequencies::read_header(&stream.bytes).unwrap();
        let table = block::Table::new(&frequencies).unwrap();
        assert!(decoded.ok() == filled(message.len(), |out| table.decode(rest, out)).ok());
    }
}

fn zstandard(input: &mut Input) {
    let (message, most_bits) = (input.message(), input.below(16) as u32);
    let mut packed = vec![0; fse::compress_bound(message.len())];
    let len = fse::compress(&message, most_bits, &mut packed);
    let stream = input.stream(|| packed[..*len.as_ref().unwrap_or(&0)].to_vec());
    let _ = fse::decompress_up_to(&stream.bytes, most_bits, &mut vec![0; message.len() + 9]);
    if let Ok((distribution, _)) = fse::Distribution::read_header(&stream.bytes, most_bits) {
        let header =
            written(fse::Distribution::MAX_HEADER_LEN, |out| distribution.write_header(out));
        let (again, _) = fse::Distribution::read_header(&header, most_bits).unwrap();
        assert!(again.counts().eq(distribution.counts()));
    }
    let decoded = filled(message.len(), |out| fse::decompress(&stream.bytes, out));
    if len.is_ok() {
        stream.check(decoded, &message);
    }
}

fn steps(input: &mut Input) {
    let (symbols, most) = (input.pick(&[4, 20, 300]), input.pick(&[2, 8, 100, 1 << 16]));
    let frequencies: Vec<u16> =
        (0..input.below(symbols)).map(|_| input.below(most) as u16).collect();
    let spreads =
        [Spread::Block, Spread::Fast, Spread::Precise(Bias::Half), Spread::Precise(Bias::One)];
    let layout: Vec<u16> = (0..input.below(8)).map(|_| input.below(5) as u16).collect();
    let spec = match input.below(8) {
        0 => Spec::with_layout(&frequencies, &layout),
        1 => Spec::with_states(&frequencies, input.below(1 << 16) as u32, input.pick(&spreads)),
        _ => Spec::new(&frequencies, input.pick(&spreads)),
    };
    let Ok(spec) = spec else { return };
    let _ = spec.decode_table::<u8>();
    let (encoding, decoding) = match (spec.encode_table(), spec.decode_table::<u16>()) {
        // A layout is checked only when a table is built.
        (Err(tables::Error::Layout), Err(tables::Error::Layout)) => return,
        (encoding, decoding) => (encoding.unwrap(), decoding.unwrap()),
    };

    // Each symbol is followed by a few raw bits.
    let known: Vec<u16> =
        (0..).zip(&frequencies).filter(|(_, f)| **f > 0).map(|(s, _)| s).collect();
    let raw_bits = input.below(33) as u32;
    let item = |&byte: &u8| {
        let raw = (u64::from(byte) * 0x0101_0101) >> (32 - raw_bits);
        (known[usize::from(byte) % known.len()], raw as u32)
    };
    let message: Vec<_> = input.message().iter().take(2000).map(item).collect();
    let stream = input.stream(|| {
        let room = step::max_encoded_len(message.len(), 1, message.len() * raw_bits as usize);
        written(room, |out| {
            let mut encoder = step::Encoder::new(out);
            let mut state = encoder.start_state(&encoding);
            for &(symbol, raw) in message.iter().rev() {
                encoder.write_bits(raw, raw_bits)?;
                encoder.encode(&mut state, &encoding, symbol)?;
            }
            encoder.write_state(state);
            encoder.finish()
        })
    });
    let decoded = filled(message.len(), |out| -> Result<(), Error> {
        let mut decoder = step::Decoder::new(&stream.bytes)?;
        let mut state = decoder.read_state(&decoding)?;
        for item in out {
            *item = (decoder.decode(&mut state, &decoding)?, decoder.read_bits(raw_bits)?);
        }
        decoder.end_state(state)?;
        decoder.finish()
    });
    stream.check(decoded, &message);
    if let Ok(bytes) = spec.decode_table::<u8>() {
        let _ = fse::decode(&bytes, &stream.bytes, &mut vec![0; message.len()]);
    }
}
