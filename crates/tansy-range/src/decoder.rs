//! Bytes in, symbols out.

use tansy_bits::Backend;
use tansy_model::{EscapeCode, Interval, Model};

#[cfg(feature = "alloc")]
use crate::lookahead::Lookahead;
use crate::{
    Error,
    span::{Span, precision_of},
};

/// Decodes symbols in the order they were coded, given the same models.
///
/// It returns a symbol only if the input settles it, so a message that is truncated gives right
/// symbols and then [`Error::Truncated`]. A call that fails leaves the decoder as it was before the
/// symbol at fault.
///
/// It cannot tell that a model is not the encoder's. A float that differs in its last place is
/// enough for wrong symbols without an error, so send a checksum of the symbols with such models.
#[derive(Clone, Debug)]
pub struct Decoder<'a> {
    cursor: Cursor<'a>,
    /// The bytes before the cursor, plus those it was given.
    received: u64,
    symbols: u64,
}

impl<'a> Decoder<'a> {
    /// Starts on a message at the front of `input`. Any bytes may follow the message.
    pub fn new(input: &'a [u8]) -> Self {
        let cursor = Cursor::new(input, Span::WHOLE);
        Self { cursor, received: input.len() as u64, symbols: 0 }
    }

    /// Decodes one symbol.
    ///
    /// # Errors
    /// [`Error::Truncated`] or [`Error::Damaged`]; [`Error::Precision`] or [`Error::InvalidModel`]
    /// if the model breaks its rules.
    #[inline(always)]
    pub fn decode<M: Model>(&mut self, model: &M) -> Result<M::Symbol, Error> {
        let precision = precision_of(model)?;
        let symbol = match self.cursor.guess(model, precision) {
            Some(symbol) => symbol,
            None => {
                let symbol;
                (symbol, self.cursor) = self.cursor.decode_exactly(model, precision)?;
                symbol
            }
        };
        self.symbols += 1;
        Ok(symbol)
    }

    /// Fills `out`, with one model for every symbol. With the `alloc` feature, a long slice and a
    /// model of at most 12 bits get a temporary table of at most 48 KiB, for speed.
    ///
    /// # Errors
    /// Those of [`decode`](Self::decode). The symbols before the one at fault are in `out`, and
    /// [`symbols`](Self::symbols) counts them.
    pub fn decode_all<M: Model>(&mut self, out: &mut [M::Symbol], model: &M) -> Result<(), Error> {
        #[cfg(feature = "alloc")]
        if let Some(table) = Lookahead::new(model, out.len()) {
            return self.fill_looking_ahead(out, model, &table);
        }
        self.decode_each(out, core::iter::repeat(model))
    }

    /// Fills `out`, with the next of `models` for each symbol.
    ///
    /// # Errors
    /// Those of [`decode_all`](Self::decode_all), and [`Error::TooFewModels`].
    pub fn decode_each<M: Model>(
        &mut self,
        out: &mut [M::Symbol],
        models: impl IntoIterator<Item = M>,
    ) -> Result<(), Error> {
        Backend::detect().run(
            #[inline(always)]
            move || {
                // A local copy stays in registers.
                let mut decoder = self.clone();
                let result = decoder.fill(out, models.into_iter());
                *self = decoder;
                result
            },
        )
    }

    /// Checks that the message ends after the symbols decoded so far, and returns its length in
    /// bytes. Whatever follows it starts there.
    ///
    /// # Errors
    /// [`Error::Damaged`] if the bytes here are not the encoder's ending; [`Error::Truncated`] if
    /// some of them are missing. This is no checksum: much damage decodes to other symbols.
    pub fn finish(&self) -> Result<u64, Error> {
        let (word, count) = self.cursor.span.ending();
        if self.cursor.unread.get(..count).ok_or(Error::Truncated)? != &word.to_be_bytes()[..count]
        {
            return Err(Error::Damaged);
        }
        Ok(self.position() + count as u64)
    }

    /// How many symbols have been decoded.
    pub const fn symbols(&self) -> u64 {
        self.symbols
    }

    /// The end of the input, which the decoder still needs.
    pub const fn unread(&self) -> &'a [u8] {
        self.cursor.unread
    }

    /// Goes on in `input`, which holds the [`unread`](Self::unread) bytes and then those that have
    /// arrived since. Resume on an empty slice to release a buffer while it is refilled.
    pub fn resume<'b>(&self, input: &'b [u8]) -> Decoder<'b> {
        let cursor = Cursor::new(input, self.cursor.span);
        Decoder { cursor, received: self.position() + input.len() as u64, symbols: self.symbols }
    }

    #[inline(always)]
    fn fill<M: Model>(
        &mut self,
        out: &mut [M::Symbol],
        mut models: impl Iterator<Item = M>,
    ) -> Result<(), Error> {
        for symbol in out {
            *symbol = self.decode(&models.next().ok_or(Error::TooFewModels)?)?;
        }
        Ok(())
    }

    #[cfg(feature = "alloc")]
    fn fill_looking_ahead<M: Model>(
        &mut self,
        mut out: &mut [M::Symbol],
        model: &M,
        table: &Lookahead<M::Symbol>,
    ) -> Result<(), Error> {
        let backend = Backend::detect();
        loop {
            let (done, span, unread) = backend.run(
                #[inline(always)]
                || table.run(self.cursor.span, self.cursor.unread, out),
            );
            self.cursor = Cursor::new(unread, span);
            self.symbols += done as u64;
            let Some((unusual, rest)) = out[done..].split_first_mut() else { return Ok(()) };
            *unusual = self.decode(model)?;
            out = rest;
        }
    }

    const fn position(&self) -> u64 {
        self.received - self.cursor.unread.len() as u64
    }
}

/// A place in the message. The window is the first eight unread bytes.
#[derive(Clone, Copy, Debug)]
struct Cursor<'a> {
    unread: &'a [u8],
    span: Span,
    /// How far the number lay above `span.low` before the settled bytes left the window. That
    /// nearly always gives the next slot, so the slow division need not wait for more input.
    offset: u64,
}

impl<'a> Cursor<'a> {
    #[inline]
    fn new(unread: &'a [u8], span: Span) -> Self {
        let offset = window(unread).0.wrapping_sub(span.shifted().low) >> span.settled;
        Self { unread, span, offset }
    }

    /// Decodes the symbol that `offset` points to, if that proves right and nothing is unusual.
    #[inline(always)]
    fn guess<M: Model>(&mut self, model: &M, precision: u32) -> Option<M::Symbol> {
        let number = u64::from_be_bytes(*self.unread.first_chunk()?);
        let slot = self.offset.checked_div(self.span.range >> precision)?;
        if slot >= 1 << precision {
            return None;
        }
        let (symbol, interval) = model.symbol(slot as u32);
        let (symbol, part) = (symbol?, self.span.narrow(interval, precision)?);
        if !part.contains(number) || part.underflows() {
            return None;
        }
        self.enter(part, number);
        Some(symbol)
    }

    /// Decodes any symbol, and returns the cursor after it.
    #[cold]
    #[inline(never)]
    fn decode_exactly<M: Model>(
        mut self,
        model: &M,
        precision: u32,
    ) -> Result<(M::Symbol, Self), Error> {
        if let Some(symbol) = self.step(precision, |slot| Some(model.symbol(slot)))? {
            return Ok((symbol, self));
        }
        let code = EscapeCode::of(model).ok_or(Error::InvalidModel)?;
        let mut offset = 0;
        for digit in code.digits() {
            offset += self.step(digit.precision, |slot| digit.owner(slot))?;
        }
        Ok((code.symbol(offset).ok_or(Error::Damaged)?, self))
    }

    /// Narrows the span to the interval that `owner` gives for the number's slot.
    fn step<T>(
        &mut self,
        precision: u32,
        owner: impl FnOnce(u32) -> Option<(T, Interval)>,
    ) -> Result<T, Error> {
        let (least, most) = window(self.unread);
        // Missing bytes may put `least` below the span although the true number is inside.
        let number = least.max(self.span.shifted().low);
        let slot = self.span.slot(number, precision);
        if slot >= 1 << precision {
            return Err(Error::Damaged);
        }
        let (value, interval) = owner(slot as u32).ok_or(Error::Damaged)?;
        let part = self.span.narrow(interval, precision).filter(|part| part.contains(number));
        let part = part.ok_or(Error::InvalidModel)?;
        let part = if part.underflows() { part.truncate() } else { part };
        if !(part.contains(least) && part.contains(most)) {
            return Err(if least == most { Error::Damaged } else { Error::Truncated });
        }
        self.enter(part, least);
        Ok(value)
    }

    /// Moves into `part`. It holds every number that the window may be, so its settled bytes are
    /// all in the input.
    #[inline(always)]
    fn enter(&mut self, part: Span, number: u64) {
        self.offset = number - part.low;
        self.unread = &self.unread[part.settled_bytes()..];
        self.span = part;
    }
}

/// The least and the most that the next eight bytes can be, since some may be missing.
#[inline]
fn window(unread: &[u8]) -> (u64, u64) {
    if let Some(&word) = unread.first_chunk() {
        return (u64::from_be_bytes(word), u64::from_be_bytes(word));
    }
    let known = unread.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
    let least = known.unbounded_shl(64 - 8 * unread.len() as u32);
    (least, least | u64::MAX >> (8 * unread.len()))
}
