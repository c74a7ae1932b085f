//! Symbols in, final bytes out.

use tansy_bits::Backend;
use tansy_model::{EscapeCode, Interval, Model, Symbol};

use crate::{
    Error, Output,
    span::{Span, is_valid, precision_of},
};

/// The most bytes that one symbol, escaped or not, or one ending can write.
// A span can lag 32 bits behind the window. An escape adds 24 bits, 32 raw ones and three cuts.
pub const MAX_SYMBOL_BYTES: usize = 11;

/// How many symbols `encode_all` codes between writes to the output.
const BATCH: usize = 320;
/// Room for a batch: three bytes a symbol, and those that the span lagged behind by.
const BATCH_BYTES: usize = 1024;
/// From this many bytes on, a table of their intervals pays for itself.
const TABLE_FROM: usize = 1000;

/// Codes symbols first to last, and writes each byte as soon as it is settled.
///
/// A call that fails leaves the encoder and its output as they were before the symbol at fault, so
/// it can be tried again or left out.
#[derive(Clone, Debug)]
pub struct Encoder<O> {
    output: O,
    span: Span,
    symbols: u64,
    cuts: u64,
}

impl<O: Output> Encoder<O> {
    /// Starts a message, after whatever `output` holds.
    pub const fn new(output: O) -> Self {
        Self { output, span: Span::WHOLE, symbols: 0, cuts: 0 }
    }

    /// Codes one symbol.
    ///
    /// # Errors
    /// [`Error::UnknownSymbol`] or [`Error::OutputTooSmall`]; [`Error::Precision`] or
    /// [`Error::InvalidModel`] if the model breaks its rules.
    #[inline(always)]
    pub fn encode<M: Model>(&mut self, symbol: M::Symbol, model: &M) -> Result<(), Error> {
        let precision = precision_of(model)?;
        if let Some(interval) = model.interval(symbol) {
            let (part, truncated) = step(self.span, interval, precision)?;
            self.output.write_prefix(part.low.to_be_bytes(), part.settled_bytes())?;
            self.span = part;
            self.cuts += u64::from(truncated);
        } else {
            let escape = model.escape().ok_or(Error::UnknownSymbol)?;
            let code = EscapeCode::of(model).ok_or(Error::InvalidModel)?;
            self.escape(escape, precision, code.spell(symbol).ok_or(Error::UnknownSymbol)?)?;
        }
        self.symbols += 1;
        Ok(())
    }

    /// Codes `symbols` with one model: the same bytes as [`encode`](Self::encode) on each, faster.
    /// It takes 1 KiB of stack, or 3 KiB for a thousand bytes or more.
    ///
    /// # Errors
    /// Those of `encode`. The symbols before the one at fault are coded, and
    /// [`symbols`](Self::symbols) counts them.
    pub fn encode_all<M: Model>(&mut self, symbols: &[M::Symbol], model: &M) -> Result<(), Error> {
        let precision = precision_of(model)?;
        if M::Symbol::BITS <= u8::BITS && symbols.len() >= TABLE_FROM {
            return self.encode_by_table(symbols, model, precision);
        }
        self.encode_batches(
            symbols,
            model,
            precision,
            #[inline(always)]
            |symbol| checked(model.interval(symbol), precision),
        )
    }

    /// Codes each of `symbols` with the next of `models`.
    ///
    /// # Errors
    /// Those of [`encode_all`](Self::encode_all), and [`Error::TooFewModels`].
    pub fn encode_each<M: Model>(
        &mut self,
        symbols: &[M::Symbol],
        models: impl IntoIterator<Item = M>,
    ) -> Result<(), Error> {
        let mut models = models.into_iter();
        Backend::detect().run(
            #[inline(always)]
            || {
                for &symbol in symbols {
                    self.encode(symbol, &models.next().ok_or(Error::TooFewModels)?)?;
                }
                Ok(())
            },
        )
    }

    /// Ends the message with the fewest bytes that decode whatever follows them: at most five, and
    /// none if it has no symbols. The next symbol starts a new message.
    ///
    /// # Errors
    /// [`Error::OutputTooSmall`].
    pub fn finish(&mut self) -> Result<(), Error> {
        let (word, count) = self.span.ending();
        self.output.write_prefix(word.to_be_bytes(), count)?;
        self.span = Span::WHOLE;
        Ok(())
    }

    /// How many symbols this encoder has coded, in all its messages.
    pub const fn symbols(&self) -> u64 {
        self.symbols
    }

    /// How often it has truncated its range on underflow, rather than carry. Each such cut costs
    /// about a bit at most.
    pub const fn cuts(&self) -> u64 {
        self.cuts
    }

    /// The output.
    pub const fn output(&self) -> &O {
        &self.output
    }

    /// The output, to take bytes out of. That is safe at any time.
    pub const fn output_mut(&mut self) -> &mut O {
        &mut self.output
    }

    /// Gives the output back. Call [`finish`](Self::finish) first, or the last symbols are lost.
    pub fn into_output(self) -> O {
        self.output
    }

    /// Asks the model once about each byte, so that the loop has nothing left to check.
    #[inline(never)]
    fn encode_by_table<M: Model>(
        &mut self,
        symbols: &[M::Symbol],
        model: &M,
        precision: u32,
    ) -> Result<(), Error> {
        let table: [_; 256] = core::array::from_fn(|bits| {
            checked(model.interval(Symbol::from_bits(bits as u32)), precision)
        });
        self.encode_batches(
            symbols,
            model,
            precision,
            #[inline(always)]
            |symbol| table[usize::from(symbol.to_bits() as u8)],
        )
    }

    #[inline(always)]
    fn encode_batches<M: Model>(
        &mut self,
        symbols: &[M::Symbol],
        model: &M,
        precision: u32,
        interval: impl Fn(M::Symbol) -> Interval,
    ) -> Result<(), Error> {
        let backend = Backend::detect();
        let mut staged = [0; BATCH_BYTES + 8];
        let mut rest = symbols;
        while !rest.is_empty() {
            let batch = &rest[..rest.len().min(BATCH)];
            let (done, span, len) = backend.run(
                #[inline(always)]
                || stage(self.span, batch.iter().map(|&it| interval(it)), precision, &mut staged),
            );
            if self.output.write(&staged[..len]).is_ok() {
                self.span = span;
                self.symbols += done as u64;
                rest = &rest[done..];
            }
            // Whatever stopped the batch or the write, a single step deals with it.
            if let Some((&symbol, later)) = rest.split_first() {
                self.encode(symbol, model)?;
                rest = later;
            }
        }
        Ok(())
    }

    /// Codes the escape and the symbol's digits with one write, so that all of it happens or none.
    #[cold]
    fn escape(
        &mut self,
        escape: Interval,
        bits: u32,
        digits: impl Iterator<Item = (Interval, u32)>,
    ) -> Result<(), Error> {
        let (mut span, mut cuts) = (self.span, self.cuts);
        let (mut staged, mut len) = ([0; MAX_SYMBOL_BYTES + 8], 0);
        for (interval, precision) in [(escape, bits)].into_iter().chain(digits) {
            let (part, truncated) = step(span, interval, precision)?;
            staged[len..len + 8].copy_from_slice(&part.low.to_be_bytes());
            len += part.settled_bytes();
            span = part;
            cuts += u64::from(truncated);
        }
        self.output.write(&staged[..len])?;
        (self.span, self.cuts) = (span, cuts);
        Ok(())
    }
}

/// The part of `span` that is left after `interval`, and whether it had to be truncated.
#[inline(always)]
fn step(span: Span, interval: Interval, precision: u32) -> Result<(Span, bool), Error> {
    let part = span.narrow(interval, precision).ok_or(Error::InvalidModel)?;
    Ok(if part.underflows() { (part.truncate(), true) } else { (part, false) })
}

/// The interval if there is one and it is valid, or else an empty one, which stops a batch.
#[inline(always)]
fn checked(interval: Option<Interval>, precision: u32) -> Interval {
    interval.filter(|&interval| is_valid(interval, precision)).unwrap_or(Interval::new(0, 0))
}

/// Codes a batch into `staged`, and returns the number of symbols, the span after them and the
/// number of bytes. Stops before an empty interval or an underflow, which keeps the loop free of calls.
#[inline(always)]
fn stage(
    mut span: Span,
    intervals: impl Iterator<Item = Interval>,
    precision: u32,
    staged: &mut [u8; BATCH_BYTES + 8],
) -> (usize, Span, usize) {
    let (mut done, mut len) = (0, 0);
    for interval in intervals {
        let part = span.part(interval, precision);
        if part.underflows() {
            break;
        }
        // The remainder changes nothing, but spares a bounds check.
        staged[len % BATCH_BYTES..][..8].copy_from_slice(&part.low.to_be_bytes());
        (done, span, len) = (done + 1, part, len + part.settled_bytes());
    }
    (done, span, len)
}
