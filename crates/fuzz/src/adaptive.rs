//! The adaptive coders, their stored priors and saved contexts.

use std::num::NonZeroU8;

use tansy::adaptive::binary::estimators::{
    Bayesian, BitEstimator, Decay, LastBatch, Pace, Paced, Saveable, Window,
};
use tansy::adaptive::binary::{self, BankChoice, DynamicStates, Flushes, Settings};
use tansy::adaptive::{Bank, Error, bits, bytes, order1, planes};

use crate::Input;
use crate::check::{agreed, filled, written};

/// Sends a message as a packet, on coders that may have seen its start before.
macro_rules! packets {
    ($input:ident, $message:ident, $module:ident :: $new:ident $arguments:tt) => {{
        let earlier = &$message[..$input.below(300).min($message.len())];
        let room = 3 * $message.len() + 16;
        let stream = $input.stream(|| {
            agreed(|backend| {
                let mut encoder = $module::Encoder::$new $arguments.backend(backend);
                written(room, |out| encoder.encode(earlier, out));
                written(room, |out| encoder.encode(&$message, out))
            })
        });
        let (decoded, _) = agreed(|backend| {
            let mut decoder = $module::Decoder::$new $arguments.backend(backend);
            decoder.learn(earlier);
            let decoded = filled($message.len(), |out| decoder.decode(&stream.bytes, out));
            // Whatever a bad packet left behind must not break the next call, or outlast a reset.
            let _ = decoder.decode(&stream.bytes, &mut [0; 40]);
            decoder.reset();
            (decoded, filled(40, |out| decoder.decode(&stream.bytes, out)))
        });
        stream.check(decoded, &$message);
    }};
}

/// Reads a stored prior, and codes a message from it.
macro_rules! prior {
    ($input:ident, $message:ident, $module:ident) => {{
        let stream = $input.stream(|| $module::Prior::train(&$message).to_bytes());
        let Ok(prior) = $module::Prior::from_bytes(&stream.bytes) else {
            return assert!(!stream.is_intact);
        };
        let mut encoder = $module::Encoder::with_prior(&prior);
        let packet = written(3 * $message.len() + 16, |out| encoder.encode(&$message, out));
        let decoded = agreed(|backend| {
            let mut decoder = $module::Decoder::with_prior(&prior).backend(backend);
            filled($message.len(), |out| decoder.decode(&packet, out))
        });
        assert!(decoded.unwrap() == $message);
    }};
}

pub fn run(input: &mut Input) {
    let (case, message) = (input.below(12), input.message());
    match case {
        0 => packets!(input, message, bytes::new()),
        1 => packets!(input, message, bits::new()),
        2 => packets!(input, message, order1::new()),
        3 => {
            let most = input.pick(&[4, 4, 16, 255]);
            let stride = NonZeroU8::MIN.saturating_add(input.below(most) as u8);
            packets!(input, message, planes::new(stride));
        }
        4 => prior!(input, message, bytes),
        5 => prior!(input, message, bits),
        6 => with_estimator(input, &message, Decay::new()),
        7 => with_estimator(input, &message, Bayesian::new()),
        8 => with_estimator(input, &message, Window::<20>::new()),
        9 => with_estimator(input, &message, LastBatch::<50>::new()),
        10 => packets!(input, message, bytes::switching()),
        _ => {
            let (interval, tolerance) = (input.number() as u16, input.number() as u16);
            let paces = [
                Pace::every(interval),
                Pace::on_demand(tolerance),
                Pace::dynamic(interval, tolerance),
            ];
            let estimator = Paced::new(Decay::new(), input.pick(&paces));
            with_estimator(input, &message, estimator);
        }
    }
}

fn with_estimator<E: BitEstimator + Saveable + Clone>(input: &mut Input, message: &[u8], fresh: E) {
    let mut contexts = vec![fresh; 3];
    let bits: Vec<bool> = message.iter().map(|&byte| byte != message[0]).collect();
    if input.flag() {
        let room = binary::saved_len::<E>(contexts.len());
        let saved = input.stream(|| written(room, |out| binary::save_contexts(&contexts, out)));
        let loaded = binary::load_contexts(&saved.bytes, &mut contexts);
        assert!(loaded.is_ok() || !saved.is_intact);
    }
    let segment_len = 1 + input.below(5000);
    let settings = Settings::new()
        .segment_len(segment_len)
        .flushes(input.pick(&[Flushes::OnDemand, Flushes::Agreed]))
        .padded(input.flag());
    match (input.below(3), Bank::new(1 << input.below(12))) {
        (0, Ok(bank)) => one_by_one(input, settings.states(bank), segment_len, &contexts, &bits),
        (1, _) => {
            one_by_one(input, settings.states(DynamicStates::new()), segment_len, &contexts, &bits)
        }
        _ => one_by_one(input, settings, segment_len, &contexts, &bits),
    }
}

fn one_by_one<E: BitEstimator + Clone, B: BankChoice>(
    input: &mut Input,
    settings: Settings<B>,
    segment_len: usize,
    start: &[E],
    bits: &[bool],
) {
    let flush_every = 1 + input.below(1 << 12);
    let stream = input.stream(|| {
        let (mut contexts, mut segment) = (start.to_vec(), vec![0; segment_len]);
        let mut out = vec![0; settings.max_encoded_len(bits.len(), bits.len() / flush_every + 1)];
        let mut encoder =
            binary::Encoder::new(settings, &mut contexts, &mut segment, &mut out).unwrap();
        for (at, &bit) in (1..).zip(bits) {
            encoder.encode(at % start.len(), bit).unwrap();
            if at % flush_every == 0 {
                encoder.flush().unwrap();
            }
        }
        encoder.finish().unwrap();
        encoder.take_output().to_vec()
    });
    let decoded = filled(bits.len(), |out| -> Result<(), Error> {
        let (mut contexts, mut unread) = (start.to_vec(), &*stream.bytes);
        let mut decoder = binary::Decoder::new(settings, &mut contexts)?;
        for (at, bit) in (1..).zip(out) {
            *bit = decoder.decode(at % start.len(), &mut unread)?;
            if at % flush_every == 0 {
                decoder.flush()?;
            }
        }
        decoder.finish(unread)
    });
    stream.check(decoded, bits);
}
