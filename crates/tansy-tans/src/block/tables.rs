//! Tables of a fixed size, so that a mask is all the bounds check that a lookup needs.

use tansy_bits::Backend;
use tansy_model::Frequencies;
use tansy_tables::{DecodeCell, EncodeRule, Spec, Spread, scratch_len};

use crate::Error;

/// The highest precision, in bits. A table has `2^precision` states.
pub const MAX_PRECISION: u32 = 12;
pub(super) const MAX_STATES: usize = 1 << MAX_PRECISION;
/// The most lanes that share a table.
pub(super) const WIDEST: usize = 64;
const SCRATCH_LEN: usize = scratch_len(MAX_STATES, 256);

/// What the kernels need besides a table's entries.
#[derive(Clone, Copy, Default)]
pub(super) struct Shape {
    pub precision: u32,
    /// With one symbol there is nothing to code, and the entries are not filled.
    pub sole_symbol: Option<u8>,
}

impl Shape {
    /// Takes on the shape of `frequencies`, and returns their code if they need one.
    #[inline(always)]
    fn set<'a>(&mut self, frequencies: &'a Frequencies) -> Result<Option<Spec<'a>>, Error> {
        *self = Self { precision: frequencies.precision(), sole_symbol: frequencies.sole_symbol() };
        if self.precision > MAX_PRECISION {
            return Err(Error::Precision { bits: self.precision, max: MAX_PRECISION });
        }
        Ok(self
            .sole_symbol
            .is_none()
            .then(|| Spec::new(frequencies.as_slice(), Spread::Fast))
            .transpose()?)
    }
}

#[derive(Clone)]
pub(super) struct EncodeTable {
    pub shape: Shape,
    pub rules: [EncodeRule; 256],
    /// With one to spare, so that the last can be loaded as 32 bits.
    pub next_states: [u16; MAX_STATES + 1],
    /// The sum over all states of the fewest bits that each one's symbol writes.
    least_bits: u32,
}

impl EncodeTable {
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            shape: Shape::default(),
            rules: [EncodeRule::ABSENT; 256],
            next_states: [0; _],
            least_bits: 0,
        }
    }

    /// The fewest bits that `len` symbols take, if they occur as their frequencies say.
    pub fn least_bits(&self, len: usize) -> u64 {
        (len as u64).saturating_mul(self.least_bits.into()) >> self.shape.precision
    }

    pub fn fill(&mut self, backend: Backend, frequencies: &Frequencies) -> Result<(), Error> {
        if let Some(spec) = self.shape.set(frequencies)? {
            self.rules[spec.frequencies().len()..].fill(EncodeRule::ABSENT);
            let scratch = &mut [0; SCRATCH_LEN];
            backend.run(
                #[inline(always)]
                || {
                    // A symbol writes at least `precision - ceil(log2(frequency))` bits.
                    let bits = |frequency: u32| {
                        (frequency.max(1) - 1).leading_zeros() + self.shape.precision - 32
                    };
                    let frequencies = spec.frequencies().iter().map(|&f| u32::from(f));
                    self.least_bits =
                        frequencies.map(|frequency| frequency * bits(frequency)).sum();
                    spec.encode_table_in(&mut self.rules, &mut self.next_states, scratch).map(drop)
                },
            )?;
        }
        Ok(())
    }
}

#[derive(Clone)]
pub(super) struct DecodeTable {
    pub shape: Shape,
    /// A state's cell is at the state modulo `MAX_STATES`.
    pub cells: [DecodeCell<u8>; MAX_STATES],
}

impl DecodeTable {
    #[inline(always)]
    pub fn new() -> Self {
        Self { shape: Shape::default(), cells: [DecodeCell::default(); _] }
    }

    pub fn fill(&mut self, backend: Backend, frequencies: &Frequencies) -> Result<(), Error> {
        if let Some(spec) = self.shape.set(frequencies)? {
            let cells = &mut self.cells[spec.states() as usize % MAX_STATES..];
            backend.run(
                #[inline(always)]
                || spec.decode_table_in(cells, &mut [0; SCRATCH_LEN]).map(drop),
            )?;
        }
        Ok(())
    }
}
