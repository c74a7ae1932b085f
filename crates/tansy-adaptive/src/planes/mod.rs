//! Adaptive tANS for records of a fixed length, such as 16-bit samples or float weights.
//!
//! Byte `i` of the stream belongs to plane `i % stride`, and each plane has a model of its own,
//! that of [`bytes`]. Packets may end anywhere in a record. The planes share their
//! states, so a flush costs no more than with one model.
//!
//! ```
//! use core::num::NonZeroU8;
//! use tansy_adaptive::planes::{Decoder, Encoder};
//!
//! let samples: Vec<u8> = (0..500u16).flat_map(|i| (1024 + i % 16).to_le_bytes()).collect();
//! let stride = NonZeroU8::new(2).unwrap();
//! let (mut packet, mut received) = ([0; 1000], [0; 1000]);
//! let len = Encoder::new(stride).encode(&samples, &mut packet)?;
//! Decoder::new(stride).decode(&packet[..len], &mut received)?;
//! assert_eq!(received[..], samples);
//! assert!(len < 350); // The high bytes cost next to nothing.
//! # Ok::<(), tansy_adaptive::Error>(())
//! ```

mod layout;

use alloc::vec::Vec;
use core::num::NonZeroU8;

use tansy_bits::Backend;

pub use crate::bytes::max_encoded_len;
use crate::{Error, bytes};
use layout::Layout;

/// The sending side. It holds a [`bytes::Encoder`] for each plane that has occurred, and 32 KiB.
/// Long packets add up to about 2 MiB.
#[derive(Clone, Debug)]
pub struct Encoder {
    planes: Planes<bytes::Encoder>,
    escaped: Vec<u8>,
}

impl Encoder {
    /// An encoder that knows nothing yet, for records of `stride` bytes.
    pub fn new(stride: NonZeroU8) -> Self {
        Self { planes: Planes::new(stride), escaped: Vec::new() }
    }

    /// Forces a back end. The bytes do not depend on it.
    #[must_use]
    pub fn backend(self, backend: Backend) -> Self {
        Self { planes: self.planes.backend(backend, bytes::Encoder::backend), ..self }
    }

    /// Forgets everything, so that a new decoder can join. The next byte is in plane 0.
    pub fn reset(&mut self) {
        self.planes.reset(bytes::Encoder::reset);
    }

    /// Encodes `data` as one packet at the start of `out`, and returns its length. The rest of
    /// `out` may be overwritten.
    ///
    /// # Errors
    /// [`Error::OutputTooSmall`], which [`max_encoded_len`] rules out. The models have then still
    /// learnt all of `data`: send it as it is, for [`Decoder::learn`].
    pub fn encode(&mut self, data: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        bytes::write_packet(data, out, |segment, room| {
            let (layout, coders, sorted) = self.planes.next(segment.len(), bytes::Encoder::backend);
            layout.split(segment, sorted);
            let runs = layout.runs().map(|(plane, run)| (plane, &sorted[run]));
            runs.clone().for_each(|(plane, run)| coders[plane].estimate(run));
            room.write_segment(coders, runs, &mut self.escaped);
        })
    }
}

/// The receiving side. It holds a [`bytes::Decoder`] for each plane that has occurred, and 32 KiB.
#[derive(Clone, Debug)]
pub struct Decoder(Planes<bytes::Decoder>);

impl Decoder {
    /// The counterpart of [`Encoder::new`].
    pub fn new(stride: NonZeroU8) -> Self {
        Self(Planes::new(stride))
    }

    /// Forces a back end. Each reads every packet.
    #[must_use]
    pub fn backend(self, backend: Backend) -> Self {
        Self(self.0.backend(backend, bytes::Decoder::backend))
    }

    /// Follows [`Encoder::reset`]. It is also the only way on after an error.
    pub fn reset(&mut self) {
        self.0.reset(bytes::Decoder::reset);
    }

    /// Takes in the next packet's `data` where that was sent uncoded.
    pub fn learn(&mut self, data: &[u8]) {
        for segment in data.chunks(bytes::SEGMENT_LEN) {
            let (layout, coders, sorted) = self.0.next(segment.len(), bytes::Decoder::backend);
            layout.split(segment, sorted);
            layout.runs().for_each(|(plane, run)| coders[plane].learn(&sorted[run]));
        }
    }

    /// Decodes the next `packet` into `out`, which must be as long as its data was.
    ///
    /// # Errors
    /// As for [`bytes::Decoder::decode`].
    pub fn decode(&mut self, packet: &[u8], out: &mut [u8]) -> Result<(), Error> {
        bytes::read_packet(packet, out, |segment, unread| {
            let (layout, coders, sorted) = self.0.next(segment.len(), bytes::Decoder::backend);
            unread.read_segment(coders, layout.runs(), sorted)?;
            layout.join(sorted, segment);
            Ok(())
        })
    }
}

/// One side's coders. Each is made when its first byte comes, so a short stream stays cheap.
#[derive(Clone, Debug)]
struct Planes<C> {
    stride: usize,
    backend: Backend,
    coders: Vec<C>,
    /// The plane of the next byte.
    phase: usize,
    /// The coders that have seen a byte since the last reset.
    used: usize,
    /// A segment, plane by plane.
    sorted: Vec<u8>,
}

impl<C: Default> Planes<C> {
    fn new(stride: NonZeroU8) -> Self {
        let (stride, backend) = (stride.get().into(), Backend::detect());
        Self { stride, backend, coders: Vec::new(), phase: 0, used: 0, sorted: Vec::new() }
    }

    fn backend(self, backend: Backend, force: fn(C, Backend) -> C) -> Self {
        let coders = self.coders.into_iter().map(|coder| force(coder, backend)).collect();
        Self { backend, coders, ..self }
    }

    fn reset(&mut self, reset: fn(&mut C)) {
        self.coders[..self.used].iter_mut().for_each(reset);
        (self.phase, self.used) = (0, 0);
    }

    /// Moves on by a segment of `len` bytes. Returns its layout, the coders, and room to sort it.
    fn next(&mut self, len: usize, force: fn(C, Backend) -> C) -> (Layout, &mut [C], &mut [u8]) {
        let Self { stride, phase, backend, .. } = *self;
        self.phase = (phase + len) % stride;
        self.used = stride.min(self.used + len);
        self.coders.resize_with(self.used.max(self.coders.len()), || force(C::default(), backend));
        self.sorted.resize(len.max(self.sorted.len()), 0);
        (Layout { stride, phase, len, backend }, &mut self.coders, &mut self.sorted[..len])
    }
}
