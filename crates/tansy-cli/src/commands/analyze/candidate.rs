//! The ways to compress that are tried.

use std::num::NonZeroU8;

use tansy::{Codec, Context, Options};

use crate::npy::Header;

/// Text, 16-bit samples and 32-bit floats.
const CONTEXTS: [Context; 3] = [Context::Order1, stride(2), stride(4)];
/// The other static codecs would come to nearly the same sizes as rANS.
const CODECS_WITH_CONTEXTS: [Codec; 2] = [Codec::Rans, Codec::Adaptive];

const fn stride(len: u8) -> Context {
    Context::Stride(NonZeroU8::new(len).unwrap())
}

/// A row of the table, and a line of the plot.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub codec: Codec,
    pub context: Context,
    pub options: Options,
}

impl Candidate {
    /// The ways that may suit `data`.
    pub fn all(options: Options, data: &[u8], is_bit_text: bool) -> Vec<Self> {
        let plain = Codec::ALL.iter().map(|&codec| (codec, Context::None));
        let others = CONTEXTS.map(|context| CODECS_WITH_CONTEXTS.map(|codec| (codec, context)));
        let candidate = |(codec, context)| Self {
            codec,
            context,
            options: options.codec(codec).context(context),
        };
        let told = Header::find(data).map(|header| header.context).filter(|&c| c != Context::Auto);
        // For bit text the codec `auto` is `bits`, which has no contexts.
        let chosen = [Context::Auto].into_iter().chain(told).filter(|_| !is_bit_text);
        let chosen = chosen.map(|context| (Codec::Auto, context));
        plain.chain(others.into_iter().flatten()).chain(chosen).map(candidate).collect()
    }

    pub fn name(&self) -> String {
        match self.context {
            Context::None => self.codec.to_string(),
            context => format!("{} {context}", self.codec),
        }
    }
}
