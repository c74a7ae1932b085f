//! A trained model for an adaptive coder to start from.

use alloc::vec::Vec;

use tansy_adaptive::{bits, bytes};

use crate::frame::ModelId;
use crate::{BlockKind, Codec, Error};

/// The stored form is this, the block kind, the coder's prior, and the CRC-32 of all that.
const MAGIC: [u8; 3] = [0xF5, b'a', b'm'];

/// What an adaptive coder expects before it has seen anything, and again after each reset point.
/// It makes short streams smaller.
///
/// A frame names the model that it was made with, so decoding with another, or none, is an error.
///
/// ```
/// use tansy::{Compressor, Decompressor, Options, StartingModel};
///
/// let saved = StartingModel::for_bytes(b"21.5,1013\n21.6,1012\n20.9,1015\n").to_bytes();
/// let model = StartingModel::from_bytes(&saved)?;
///
/// let frame = Compressor::new(Options::new()).starting_model(model.clone()).compress(b"21.0,1011\n");
/// assert_eq!(Decompressor::new().starting_model(model).decompress(&frame)?, b"21.0,1011\n");
/// assert!(tansy::decompress(&frame).is_err());
/// # Ok::<(), tansy::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct StartingModel {
    prior: Prior,
    id: ModelId,
}

#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "a context holds at most one")]
enum Prior {
    Bytes(bytes::Prior),
    Bits(bits::Prior),
}

impl StartingModel {
    /// Trains a model for [`Codec::Adaptive`].
    ///
    /// A later release may learn differently: give the decoder [`to_bytes`](Self::to_bytes), not
    /// the samples.
    pub fn for_bytes(samples: &[u8]) -> Self {
        Self::new(Prior::Bytes(bytes::Prior::train(samples)))
    }

    /// Trains a model for [`Codec::Bits`], on packed bits.
    ///
    /// A later release may learn differently: give the decoder [`to_bytes`](Self::to_bytes), not
    /// the samples.
    pub fn for_bits(samples: &[u8]) -> Self {
        Self::new(Prior::Bits(bits::Prior::train(samples)))
    }

    fn new(prior: Prior) -> Self {
        let mut model = Self { prior, id: ModelId::default() };
        model.id = crc32fast::hash(&model.body()).to_le_bytes();
        model
    }

    /// The stored form.
    pub fn to_bytes(&self) -> Vec<u8> {
        [&self.body()[..], &self.id].concat()
    }

    /// Reads what [`to_bytes`](Self::to_bytes) gave.
    ///
    /// # Errors
    /// [`Error::InvalidStartingModel`] if `stored` is anything else.
    pub fn from_bytes(stored: &[u8]) -> Result<Self, Error> {
        let read = || {
            let (body, id) = stored.split_last_chunk::<4>()?;
            let prior = match body.strip_prefix(&MAGIC)?.split_first()? {
                (&kind, prior) if kind == BlockKind::Adaptive as u8 => {
                    Prior::Bytes(bytes::Prior::from_bytes(prior).ok()?)
                }
                (&kind, prior) if kind == BlockKind::Bits as u8 => {
                    Prior::Bits(bits::Prior::from_bytes(prior).ok()?)
                }
                _ => return None,
            };
            Some(Self::new(prior)).filter(|model| model.id == *id && model.body() == body)
        };
        read().ok_or(Error::InvalidStartingModel)
    }

    /// The codec that it is for.
    pub fn codec(&self) -> Codec {
        match self.prior {
            Prior::Bytes(_) => Codec::Adaptive,
            Prior::Bits(_) => Codec::Bits,
        }
    }

    fn body(&self) -> Vec<u8> {
        let prior = match &self.prior {
            Prior::Bytes(prior) => prior.to_bytes(),
            Prior::Bits(prior) => prior.to_bytes(),
        };
        [&MAGIC[..], &[self.kind() as u8], &prior].concat()
    }

    fn kind(&self) -> BlockKind {
        if self.codec() == Codec::Bits { BlockKind::Bits } else { BlockKind::Adaptive }
    }

    pub(crate) fn id(&self) -> ModelId {
        self.id
    }

    pub(crate) fn bytes_prior(&self) -> Option<&bytes::Prior> {
        if let Prior::Bytes(prior) = &self.prior { Some(prior) } else { None }
    }

    pub(crate) fn bits_prior(&self) -> Option<&bits::Prior> {
        if let Prior::Bits(prior) = &self.prior { Some(prior) } else { None }
    }
}
