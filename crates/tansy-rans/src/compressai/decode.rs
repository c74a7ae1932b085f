//! From a stream to symbols, any number at a call.

use super::table::Table;
use super::{Cdfs, Error, HIGH, LOW, MAX_NIBBLES, NIBBLE_BITS, PRECISION, TOTAL, WORD_BITS};

/// Decodes a stream in several calls. They need not match the encoder's, and each may bring
/// tables of its own. It may borrow its stream or own it.
#[derive(Clone, Debug)]
pub struct Decoder<B> {
    stream: B,
    state: u64,
    /// The bytes of `stream` that have been read.
    read: usize,
}

impl<B: AsRef<[u8]>> Decoder<B> {
    /// Starts at the first symbol.
    ///
    /// # Errors
    /// [`Error::Truncated`] or [`Error::Damaged`].
    pub fn new(stream: B) -> Result<Self, Error> {
        let state = u64::from_le_bytes(*stream.as_ref().first_chunk().ok_or(Error::Truncated)?);
        if !(LOW..HIGH).contains(&state) {
            return Err(Error::Damaged);
        }
        Ok(Self { stream, state, read: size_of::<u64>() })
    }

    /// Fills `symbols` with the next ones, each under the table that its entry of `indexes` names.
    ///
    /// # Errors
    /// [`Error::IndexCount`], [`Error::Index`], [`Error::SizeOrOffset`], [`Error::Cdf`],
    /// [`Error::Truncated`] or [`Error::Damaged`]. Each leaves the decoder where it was.
    pub fn decode<I: Copy + TryInto<usize>>(
        &mut self,
        cdfs: &(impl Cdfs + ?Sized),
        indexes: &[I],
        symbols: &mut [i32],
    ) -> Result<(), Error> {
        if indexes.len() != symbols.len() {
            return Err(Error::IndexCount { indexes: indexes.len(), symbols: symbols.len() });
        }
        let stream = self.stream.as_ref();
        let words = stream.get(self.read..).ok_or(Error::Truncated)?;
        let mut reader = Reader { state: self.state, words };
        for (position, (symbol, &index)) in symbols.iter_mut().zip(indexes).enumerate() {
            *symbol = reader.symbol(&Table::new(cdfs, index, position)?)?;
        }
        (self.state, self.read) = (reader.state, stream.len() - reader.words.len());
        Ok(())
    }

    /// Checks that the stream ends here, as it does after its last symbol. CompressAI makes no such
    /// check. It finds most damage and most wrong tables, but it is no checksum.
    ///
    /// # Errors
    /// [`Error::Damaged`].
    pub fn finish(&self) -> Result<(), Error> {
        let is_spent = self.state == LOW && self.read == self.stream.as_ref().len();
        if is_spent { Ok(()) } else { Err(Error::Damaged) }
    }
}

struct Reader<'a> {
    state: u64,
    words: &'a [u8],
}

impl Reader<'_> {
    #[inline(always)]
    fn symbol(&mut self, table: &Table<impl Cdfs + ?Sized>) -> Result<i32, Error> {
        let slot = self.state as u32 % TOTAL;
        let (entry, slots) = table.find(slot)?;
        let (frequency, rest) = (slots.end - slots.start, slot - slots.start);
        self.move_to((self.state >> PRECISION) * u64::from(frequency) + u64::from(rest))?;
        let from_offset = if entry < table.escape {
            entry as i64
        } else {
            let distance = self.distance()?;
            if distance % 2 == 1 { -(distance + 1) / 2 } else { entry as i64 + distance / 2 }
        };
        i32::try_from(table.offset + from_offset).map_err(|_| Error::Damaged)
    }

    /// What follows an escape.
    #[inline(always)]
    fn distance(&mut self) -> Result<i64, Error> {
        let nibbles = self.nibble()?;
        if nibbles > MAX_NIBBLES {
            return Err(Error::Damaged);
        }
        (0..nibbles).try_fold(0, |sum, i| Ok(sum | i64::from(self.nibble()?) << (i * NIBBLE_BITS)))
    }

    #[inline(always)]
    fn nibble(&mut self) -> Result<u32, Error> {
        let nibble = self.state as u32 % (1 << NIBBLE_BITS);
        self.move_to(self.state >> NIBBLE_BITS).map(|()| nibble)
    }

    /// A step takes at most 16 bits from the state, so one word brings it back to `LOW` or above.
    #[inline(always)]
    fn move_to(&mut self, state: u64) -> Result<(), Error> {
        self.state = state;
        if state < LOW {
            let (word, rest) = self.words.split_first_chunk().ok_or(Error::Truncated)?;
            self.state = state << WORD_BITS | u64::from(u32::from_le_bytes(*word));
            self.words = rest;
        }
        Ok(())
    }
}
