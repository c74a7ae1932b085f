//! Sends a door sensor's readings over a link that carries one byte at a time, with no allocator.
//!
//! The reading before is the context, since a door tends to stay as it is.

use tansy_adaptive::{
    Error,
    binary::{Decoder, Encoder, Flushes, Settings, States, estimators::Bayesian},
};

const READINGS: usize = 3200;

fn is_open(second: usize) -> bool {
    second % 500 > 440
}

fn main() -> Result<(), Error> {
    let settings =
        Settings::new().states(States::<8>).segment_len(32).flushes(Flushes::Agreed).padded(false);
    let (mut sender, mut receiver) = ([Bayesian::new(); 2], [Bayesian::new(); 2]);
    let (mut segment, mut out) = ([0; 32], [0; 16]);
    let mut encoder = Encoder::new(settings, &mut sender, &mut segment, &mut out)?;
    let mut decoder = Decoder::new(settings, &mut receiver)?;

    let (mut last_sent, mut last_received, mut received) = (false, false, 0);
    for second in 0..READINGS {
        encoder.encode(last_sent.into(), is_open(second))?;
        last_sent = is_open(second);
        if second + 1 == READINGS {
            encoder.finish()?;
        }
        for mut chunk in encoder.take_output().chunks(1) {
            while received < READINGS {
                match decoder.decode(last_received.into(), &mut chunk) {
                    Err(Error::NeedsInput) => break,
                    reading => last_received = reading?,
                }
                assert_eq!(last_received, is_open(received));
                received += 1;
            }
        }
    }
    decoder.finish(&[])?;
    println!("{received} readings arrived in {} bits", encoder.bit_len());
    Ok(())
}
