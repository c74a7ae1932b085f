//! CompressAI's stream, under sound tables and broken ones.

use tansy::rans::compressai::{Decoder, Encoder, Error, Slices};

use crate::{Input, check::filled};

/// A CDF that rises from 0 to 65,536.
fn row(input: &mut Input) -> Vec<i32> {
    let (count, shift) = (input.below(40), input.below(16));
    let mut row: Vec<_> = (0..count).map(|_| (input.below(1 << 16) >> shift) as i32).collect();
    row.extend([0, 1 << 16]);
    row.sort_unstable();
    row.dedup();
    row
}

/// Of either sign and any magnitude.
fn signed(input: &mut Input) -> i32 {
    input.number() as i32 >> input.below(32)
}

pub fn run(input: &mut Input) {
    let tables = 1 + input.below(4);
    let mut rows: Vec<_> = (0..tables).map(|_| row(input)).collect();
    let mut sizes: Vec<_> = rows.iter().map(|row| row.len() as i32).collect();
    let offsets: Vec<_> = (0..tables).map(|_| signed(input)).collect();
    rows.iter_mut().for_each(|row| row.resize(row.len() + input.below(3), 0));

    let (message, far) = (input.message(), signed(input));
    let mut indexes: Vec<_> = (0..message.len()).map(|i| (i % tables) as i32).collect();
    let symbol = |(&byte, &index): (&u8, &i32)| {
        offsets[index as usize].wrapping_add(if byte == 255 { far } else { i32::from(byte) - 2 })
    };
    let symbols: Vec<_> = message.iter().zip(&indexes).map(symbol).collect();

    let is_sound = input.below(4) > 0;
    if !is_sound {
        let numbers = match input.below(4) {
            0 => &mut sizes,
            1 if !indexes.is_empty() => &mut indexes,
            _ => &mut rows[input.below(tables)],
        };
        let at = input.below(numbers.len());
        numbers[at] = signed(input);
    }
    let (cdfs, piece_len) = (Slices::new(&rows, &sizes, &offsets).unwrap(), 1 + input.below(300));

    let mut encoder = Encoder::new();
    let encoded = encoder.encode(&cdfs, &symbols, &indexes);
    assert!(!is_sound || matches!(encoded, Ok(()) | Err(Error::TooFar { .. })));
    let stream = input.stream(|| encoder.flush());
    let decode = |piece_len| {
        filled(symbols.len(), |out| {
            let mut decoder = Decoder::new(&stream.bytes)?;
            for (indexes, out) in indexes.chunks(piece_len).zip(out.chunks_mut(piece_len)) {
                decoder.decode(&cdfs, indexes, out)?;
            }
            decoder.finish()
        })
    };
    let decoded = decode(usize::MAX);
    assert!(decode(piece_len).ok().as_ref() == decoded.as_ref().ok(), "pieces make a difference");
    if is_sound && encoded.is_ok() {
        stream.check(decoded, &symbols);
    }
}
