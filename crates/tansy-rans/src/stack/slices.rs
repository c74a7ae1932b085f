//! Calls on whole messages. They push last to first, so that the message pops in its own order.

use tansy_model::Model;

use super::{Buffer, Coder, Format, Storage, lookup, symbols::Slots};
use crate::Error;

impl<B: Buffer, F: Format> Coder<B, F> {
    /// Pushes a message with one model, so that its first symbol is on top.
    ///
    /// # Errors
    /// Those of [`push`](Self::push). Nothing is pushed then.
    pub fn encode_all<M: Model>(&mut self, symbols: &[M::Symbol], model: &M) -> Result<(), Error> {
        let slots = Slots::of::<F>(model)?;
        self.or_undo(|coder| {
            if lookup::pays_to_encode::<F, M::Symbol>(symbols.len()) {
                return coder.encode_by_lookup(symbols, model, slots);
            }
            for (index, &symbol) in symbols.iter().enumerate().rev() {
                coder.push_nth(index, symbol, model, slots)?;
            }
            Ok(())
        })
    }

    /// Pushes a message with a model for each symbol, so that its first symbol is on top.
    ///
    /// # Errors
    /// [`Error::ModelCount`], and those of [`push`](Self::push). Nothing is pushed then.
    #[inline]
    pub fn encode_each<M: Model>(
        &mut self,
        symbols: &[M::Symbol],
        models: impl IntoIterator<Item = M, IntoIter: DoubleEndedIterator>,
    ) -> Result<(), Error> {
        let miscount = Error::ModelCount { symbols: symbols.len() };
        let mut models = models.into_iter();
        self.or_undo(|coder| {
            for (index, &symbol) in symbols.iter().enumerate().rev() {
                let model = models.next_back().ok_or(miscount)?;
                coder.push_nth(index, symbol, &model, Slots::of::<F>(&model)?)?;
            }
            // With one to spare, every symbol has been given its neighbour's model.
            models.next_back().map_or(Ok(()), |_| Err(miscount))
        })
    }
}

impl<B: Storage, F: Format> Coder<B, F> {
    /// Pops symbols with one model until `out` is full.
    ///
    /// # Errors
    /// Those of [`pop`](Self::pop). Nothing is popped then, but `out` may have been written to.
    pub fn decode_all<M: Model>(&mut self, out: &mut [M::Symbol], model: &M) -> Result<(), Error> {
        let slots = Slots::of::<F>(model)?;
        self.or_undo(|coder| {
            if lookup::pays_to_decode::<F>(out.len(), slots) {
                return coder.decode_by_lookup(out, model, slots);
            }
            for symbol in out {
                *symbol = coder.pop_from(model, slots)?;
            }
            Ok(())
        })
    }

    /// Pops symbols until `out` is full, each with the next of `models`.
    ///
    /// # Errors
    /// [`Error::ModelCount`] if the models run out, and those of [`pop`](Self::pop). Nothing is
    /// popped then, but `out` may have been written to.
    #[inline]
    pub fn decode_each<M: Model>(
        &mut self,
        out: &mut [M::Symbol],
        models: impl IntoIterator<Item = M>,
    ) -> Result<(), Error> {
        let miscount = Error::ModelCount { symbols: out.len() };
        let mut models = models.into_iter();
        self.or_undo(|coder| {
            for symbol in out {
                *symbol = coder.pop(&models.next().ok_or(miscount)?)?;
            }
            Ok(())
        })
    }
}
