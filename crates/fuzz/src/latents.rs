//! The coder for latents, and its stored tables.

use tansy::rans::latents::Tables;

use crate::Input;
use crate::check::{agreed, filled};

pub fn run(input: &mut Input) {
    let Some(tables) = tables(input) else { return };
    if input.below(8) == 0 { stored(input, &tables) } else { symbols(input, &tables) }
}

fn tables(input: &mut Input) -> Option<Tables> {
    let count = 1 + input.below(4);
    let offsets: Vec<_> =
        (0..count).map(|_| input.pick(&[0, -3, -100, i32::MAX, i32::MIN])).collect();
    match input.below(4) {
        0 => Tables::gaussian(&(0..count).map(|_| input.float()).collect::<Vec<_>>()),
        1 => Tables::laplace(
            &(0..count).map(|_| f64::from(input.byte()) / 16.0 + 0.1).collect::<Vec<_>>(),
        ),
        2 => {
            let pmf = |_| (0..=input.below(12)).map(|_| input.float()).collect();
            Tables::from_pmfs(&(0..count).map(pmf).collect::<Vec<Vec<_>>>(), &offsets)
        }
        _ => {
            let cdf = |_| {
                let mut cdf: Vec<_> =
                    (0..=input.below(6)).map(|_| input.below(65_536)).chain([0, 65_536]).collect();
                cdf.sort_unstable();
                cdf
            };
            Tables::from_cdfs(&(0..count).map(cdf).collect::<Vec<_>>(), &offsets)
        }
    }
    .ok()
}

fn stored(input: &mut Input, tables: &Tables) {
    let mut stream = input.stream(|| tables.to_bytes());
    // With a true CRC, damage gets as far as the tables.
    if let Some((body, crc)) = stream.bytes.split_last_chunk_mut() {
        *crc = crc32fast::hash(body).to_le_bytes();
    }
    let Ok(loaded) = Tables::from_bytes(&stream.bytes) else { return assert!(!stream.is_intact) };
    assert!(!stream.is_intact || loaded == *tables);
    assert_eq!(loaded.decode(&loaded.encode(&[0, 9], &[0, 0]).unwrap(), &[0, 0]).unwrap(), [0, 9]);
}

fn symbols(input: &mut Input, tables: &Tables) {
    let (message, shift, piece_len) =
        (input.message(), input.pick(&[0, 0, 0, 9, 24]), 1 + input.below(300));
    let symbols: Vec<_> = message.iter().map(|&byte| i32::from(byte as i8) << shift).collect();
    let indexes: Vec<_> =
        message.iter().rev().map(|&byte| usize::from(byte) % tables.count()).collect();
    let on = |backend| tables.clone().backend(backend);
    let stream = input.stream(|| agreed(|backend| on(backend).encode(&symbols, &indexes).unwrap()));
    let decoded = agreed(|backend| {
        let whole = on(backend).decode(&stream.bytes, &indexes).map_err(drop);
        let in_pieces = filled(symbols.len(), |out| {
            let mut decoder = on(backend).decoder(&stream.bytes)?;
            for (indexes, out) in indexes.chunks(piece_len).zip(out.chunks_mut(piece_len)) {
                decoder.decode(indexes, out)?;
            }
            decoder.finish()
        });
        assert!(in_pieces.map_err(drop) == whole, "pieces differ from the whole");
        whole
    });
    stream.check(decoded, &symbols);
}
