//! Float models that differ in the last place between the two ends, and two ways to be safe.
//!
//! A neural network seldom gives the same bits on two devices. The decoder then has other intervals
//! than the encoder had, and may return wrong tokens without an error. A checksum of the tokens
//! turns that into an error, and a model in integers keeps it from happening.

use std::error::Error;

use tansy::model::{Categorical, LazyCategorical, Model};
use tansy::range::{Decoder, Encoder};

type Outcome<T> = Result<T, Box<dyn Error>>;

const VOCABULARY: u32 = 100;
const MESSAGES: u32 = 3000;
const MESSAGE_LEN: usize = 12;

/// Of the tokens, not of the coded bytes: those arrive intact.
fn checksum(tokens: &[u32]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    tokens.iter().for_each(|token| hasher.update(&token.to_le_bytes()));
    hasher.finalize().to_le_bytes()
}

fn send(tokens: &[u32], model: &impl Model<Symbol = u32>) -> Outcome<Vec<u8>> {
    let mut encoder = Encoder::new(checksum(tokens).to_vec());
    encoder.encode_all(tokens, model)?;
    encoder.finish()?;
    Ok(encoder.into_output())
}

enum Received {
    Tokens([u32; MESSAGE_LEN]),
    DecoderError,
    WrongChecksum,
}

fn receive(packet: &[u8], model: &impl Model<Symbol = u32>) -> Received {
    let Some((sum, coded)) = packet.split_first_chunk() else { return Received::DecoderError };
    let (mut decoder, mut tokens) = (Decoder::new(coded), [0; MESSAGE_LEN]);
    match decoder.decode_all(&mut tokens, model).and_then(|()| decoder.finish()) {
        Err(_) => Received::DecoderError,
        Ok(_) if checksum(&tokens) != *sum => Received::WrongChecksum,
        Ok(_) => Received::Tokens(tokens),
    }
}

fn trial<M: Model<Symbol = u32>>(name: &str, sender: &M, receiver: &M) -> Outcome<()> {
    let (mut right, mut errors, mut caught, mut seed) = (0, 0, 0, 1_u32);
    for _ in 0..MESSAGES {
        let tokens = [(); MESSAGE_LEN].map(|()| {
            seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            sender.symbol(seed >> (32 - sender.precision())).0.unwrap_or_default()
        });
        match receive(&send(&tokens, sender)?, receiver) {
            Received::Tokens(received) if received == tokens => right += 1,
            Received::Tokens(_) => return Err("wrong tokens passed the checksum".into()),
            Received::DecoderError => errors += 1,
            Received::WrongChecksum => caught += 1,
        }
    }
    println!(
        "{name}: {right} right, {errors} errors, {caught} wrong that only the checksum caught"
    );
    Ok(())
}

fn main() -> Outcome<()> {
    let here: Vec<f32> = (1..=VOCABULARY).map(|rank| 1.0 / rank as f32).collect();
    let mut there = here.clone();
    there[0] = there[0].next_up();
    trial("floats", &LazyCategorical::new(&here)?, &LazyCategorical::new(&there)?)?;

    // Rounding the floats at each end is no cure, since a value near a boundary may still round
    // both ways. Compute in integers from the start, or quantise once and ship the table.
    let counts = || (1..=VOCABULARY).map(|rank| (1 << 20) / u64::from(rank)).collect::<Vec<_>>();
    let table = || Categorical::from_counts(&counts(), 16);
    trial("integers", &table()?, &table()?)
}
