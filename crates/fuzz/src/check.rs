//! What the targets share: their checks, and ways to call a coder.

use std::{fmt::Debug, io};

use guarded::Guarded;
use tansy::{
    Backend,
    model::{Frequencies, Histogram, Segment},
};

use crate::{Input, input::Stream};

/// What `job` gives, which must be the same on every back end.
#[track_caller]
pub fn agreed<T: PartialEq>(mut job: impl FnMut(Backend) -> T) -> T {
    let expected = job(Backend::SCALAR);
    for backend in Backend::available().filter(|&backend| backend != Backend::SCALAR) {
        assert!(job(backend) == expected, "{backend} differs from scalar");
    }
    expected
}

/// A copy of `bytes` that touches an unmapped page, which catches the masked loads and stores that
/// the sanitizer misses. The length says on which side.
pub fn guard(bytes: &[u8]) -> Guarded {
    Guarded::PLACES[bytes.len().count_ones() as usize % 2](bytes)
}

/// What `encode` writes into `room` bytes, which must be enough.
#[track_caller]
pub fn written<E: Debug>(
    room: usize,
    encode: impl FnOnce(&mut [u8]) -> Result<usize, E>,
) -> Vec<u8> {
    let mut out = guard(&vec![0xA5; room]);
    let len = encode(&mut out).unwrap();
    out[..len].to_vec()
}

/// The `len` symbols that `decode` fills in.
pub fn filled<S: Clone + Default, T, E>(
    len: usize,
    decode: impl FnOnce(&mut [S]) -> Result<T, E>,
) -> Result<Vec<S>, E> {
    let mut out = vec![S::default(); len];
    decode(&mut out).map(|_| out)
}

impl Stream {
    /// An intact stream must decode to its message.
    #[track_caller]
    pub fn check<S: PartialEq, E: Debug>(&self, decoded: Result<Vec<S>, E>, message: &[S]) {
        assert!(!self.is_intact || decoded.unwrap() == message, "the message came back changed");
    }
}

/// A table for the bytes of `sample`, with at least `precision` bits.
pub fn table_for(sample: &[u8], precision: usize) -> Frequencies {
    let histogram = Histogram::of(if sample.is_empty() { &[0] } else { sample });
    (precision as u32..=12).find_map(|bits| Frequencies::normalize(&histogram, bits).ok()).unwrap()
}

/// Cuts `message` at multiples of `step`, with a table for each segment.
pub fn plan(input: &mut Input, message: &[u8], step: usize) -> (Vec<Frequencies>, Vec<Segment>) {
    let mut ends: Vec<_> =
        (0..input.below(5)).map(|_| input.below(message.len() + 1) / step * step).collect();
    ends.retain(|&end| 0 < end && end < message.len());
    ends.push(message.len());
    ends.sort_unstable();
    ends.dedup();
    let mut start = 0;
    let part = |(index, &end): (usize, &usize)| {
        let sample = &message[std::mem::replace(&mut start, end)..end];
        (table_for(sample, input.below(13)), Segment::new(end, index))
    };
    ends.iter().enumerate().map(part).unzip()
}

/// Segments that need not fit anything.
pub fn any_segments(input: &mut Input, len: usize) -> Vec<Segment> {
    let segment = |_| Segment::new(len.saturating_sub(input.below(2 * len + 1)), input.below(6));
    (0..3).map(segment).collect()
}

/// Gives at most so many bytes to each read.
pub struct Pieces<'a>(pub &'a [u8], pub usize);

impl io::Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = buffer.len().min(self.1);
        self.0.read(&mut buffer[..len])
    }
}

/// Runs the segment functions of one block coder.
macro_rules! segments_case {
    ($input:ident, $block:ident, $step:expr) => {{
        let message = $input.message();
        let (len, (tables, mut segments)) =
            (message.len(), $crate::check::plan($input, &message, $step));
        if message.is_empty() || $input.below(16) == 0 {
            segments = $crate::check::any_segments($input, len);
        }
        let encoded = agreed(|backend| {
            let mut out = $crate::check::guard(&vec![0; $block::max_encoded_len(len)]);
            let message = $crate::check::guard(&message);
            $block::encode_segments(backend, &tables, &segments, &message, &mut out)
                .map(|len| out[..len].to_vec())
        });
        let stream = $input.stream(|| encoded.clone().unwrap_or_default());
        let decoded = agreed(|backend| {
            let mut out = $crate::check::guard(&vec![0; len]);
            $block::decode_segments(backend, &tables, &segments, &stream.bytes, &mut out)
                .map(|()| out.to_vec())
        });
        if encoded.is_ok() {
            stream.check(decoded, &message);
        }
    }};
}

/// Runs the `Table` of one block coder, on a stream that starts with the table's header.
macro_rules! table_case {
    ($input:ident, $block:ident) => {{
        let (message, precision) = ($input.message(), $input.below(13));
        let tight_room = $input.below(message.len() + 1);
        let stream = $input.stream(|| {
            let frequencies = table_for(&message, precision);
            let coded = agreed(|backend| {
                let table = $block::Table::with_backend(&frequencies, backend).unwrap();
                let room = $block::max_encoded_len(message.len());
                let coded = written(room, |out| table.encode(&message, out));
                if let Ok(len) = table.encode(&message, &mut vec![0; tight_room]) {
                    assert_eq!(len, coded.len());
                }
                coded
            });
            [written(Frequencies::MAX_HEADER_LEN, |out| frequencies.write_header(out)), coded]
                .concat()
        });
        let Ok((frequencies, coded)) = Frequencies::read_header(&stream.bytes) else {
            return assert!(!stream.is_intact);
        };
        let header = written(Frequencies::MAX_HEADER_LEN, |out| frequencies.write_header(out));
        assert_eq!(Frequencies::read_header(&header).unwrap().0, frequencies);
        let decoded = agreed(|backend| {
            let table = $block::Table::with_backend(&frequencies, backend)?;
            if !stream.is_intact {
                // This table may lack bytes of the message, which the encoder must survive.
                let _ = table.encode(&message, &mut vec![0; tight_room]);
            }
            filled(message.len(), |out| table.decode(coded, out))
        });
        stream.check(decoded, &message);
    }};
}

pub(crate) use {segments_case, table_case};
