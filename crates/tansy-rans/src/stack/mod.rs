//! The stack coder: one rANS state, any [`Model`] with each symbol, last in and first out.
//!
//! ```
//! use tansy_rans::model::{Bernoulli, Cumulative};
//! use tansy_rans::stack::Stack;
//!
//! let (letters, coin) = (Cumulative::<u8>::new(&[0, 2, 7, 8])?, Bernoulli::new(0.1)?);
//! let mut buffer = [0; 32];
//! let mut stack = Stack::new(&mut buffer[..]);
//! stack.encode_all(&[1, 1, 0, 2], &letters)?;
//! stack.push(true, &coin)?;
//! let len = stack.finish()?;
//!
//! let mut stack = Stack::open(&buffer[..len])?;
//! assert!(stack.pop(&coin)?);
//! let mut decoded = [0; 4];
//! stack.decode_all(&mut decoded, &letters)?;
//! assert_eq!(decoded, [1, 1, 0, 2]);
//! stack.check_end()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Stack`], [`ByteStack`] and [`minimal::Stack`](crate::minimal::Stack) are one [`Coder`] with
//! three stream formats. Pushes and pops mix in any order, and each undoes the other exactly, as
//! bits-back coding needs. A call that fails leaves the coder as it was.

pub(crate) mod format;
mod lookup;
mod slices;
mod storage;
mod symbols;

use core::marker::PhantomData;

pub use format::{Bytes, Format, Words};
pub use storage::{Buffer, Storage};
#[cfg(doc)]
use tansy_model::Model;

use crate::Error;
use format::LOW;

/// The stack coder that moves 32 bits at a time. It spends 4 to 8 bytes on its state.
pub type Stack<B> = Coder<B, Words>;

/// The stack coder that moves a byte at a time. It is slower, and spends 4 to 5 bytes on its state.
pub type ByteStack<B> = Coder<B, Bytes>;

/// A stack of symbols in the storage `B`: a `Vec<u8>`, a `&mut [u8]`, or a `&[u8]` to pop only.
#[derive(Clone, Debug)]
pub struct Coder<B, F> {
    state: u64,
    /// The words fill `storage[top..]` and grow towards the front, so a decoder reads forwards.
    storage: B,
    top: usize,
    format: PhantomData<F>,
}

/// A point between two symbols, to [`seek`](Coder::seek) to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checkpoint {
    state: u64,
    depth: usize,
}

impl Checkpoint {
    /// The checkpoint with these parts, which an index of the caller's has stored.
    pub const fn new(state: u64, depth: usize) -> Self {
        Self { state, depth }
    }

    /// The coder's state.
    pub const fn state(self) -> u64 {
        self.state
    }

    /// The bytes beneath the state: the distance to the end of the stream.
    pub const fn depth(self) -> usize {
        self.depth
    }
}

impl<B: Storage, F: Format> Coder<B, F> {
    /// The stack that `stream` holds. Unless the format is minimal, other data may follow it.
    ///
    /// # Errors
    /// [`Error::Truncated`] or [`Error::Damaged`] if it does not start with a state.
    #[inline]
    pub fn open(stream: B) -> Result<Self, Error> {
        Self::open_at(stream, 0)
    }

    #[inline]
    fn open_at(storage: B, start: usize) -> Result<Self, Error> {
        let (state, len) = format::read_state::<F>(&storage.as_ref()[start..])?;
        Ok(Self { state, storage, top: start + len, format: PhantomData })
    }

    /// The bytes that the stack would take if it were finished now.
    pub fn encoded_len(&self) -> usize {
        format::state_len::<F>(self.state) + self.depth()
    }

    /// Where the stack stands now. One taken while pushing is valid in the finished stream.
    #[inline]
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { state: self.state, depth: self.depth() }
    }

    /// The strict end check: every symbol has been popped, and no input is left.
    ///
    /// # Errors
    /// [`Error::Damaged`] if the state is not the first one, or else [`Error::TrailingBytes`].
    pub fn check_end(&self) -> Result<(), Error> {
        match (self.payload()?, self.depth()) {
            (0, 0) => Ok(()),
            (0, count) => Err(Error::TrailingBytes { count }),
            _ => Err(Error::Damaged),
        }
    }

    /// After the last pop, what [`with_payload`](Self::with_payload) was given, or else 0.
    ///
    /// # Errors
    /// [`Error::Damaged`] if no stack starts in this state.
    pub fn payload(&self) -> Result<u32, Error> {
        u32::try_from(self.state - F::FIRST_STATE).map_err(|_| Error::Damaged)
    }

    #[inline(always)]
    fn depth(&self) -> usize {
        self.storage.as_ref().len() - self.top
    }

    #[inline(always)]
    fn restore(&mut self, checkpoint: Checkpoint) {
        self.state = checkpoint.state;
        self.top = self.storage.as_ref().len() - checkpoint.depth;
    }

    /// Runs a `job` that only pushes or only pops, and undoes it if it fails. Neither changes the
    /// words that were there before.
    #[inline(always)]
    fn or_undo<T>(&mut self, job: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        let before = self.checkpoint();
        let result = job(self);
        if result.is_err() {
            self.restore(before);
        }
        result
    }
}

impl<F: Format> Coder<&[u8], F> {
    /// The bytes of input read so far. After the last pop, that is the length of the stream.
    pub fn bytes_read(&self) -> usize {
        self.top
    }

    /// Goes forwards or back to `checkpoint`. The input must end where the stream does.
    ///
    /// # Errors
    /// [`Error::Checkpoint`] if it cannot belong to this input.
    pub fn seek(&mut self, checkpoint: Checkpoint) -> Result<(), Error> {
        let Checkpoint { state, depth } = checkpoint;
        let lowest = if depth == 0 { F::FIRST_STATE } else { LOW };
        let fits = depth <= self.storage.len() && depth.is_multiple_of(F::WORD);
        if !fits || !(lowest..=F::LAST_STATE).contains(&state) {
            return Err(Error::Checkpoint);
        }
        self.restore(checkpoint);
        Ok(())
    }
}

impl<B: Buffer, F: Format> Coder<B, F> {
    /// An empty stack, which overwrites `buffer`. A `Vec` grows as needed.
    #[inline]
    pub fn new(buffer: B) -> Self {
        Self::with_payload(buffer, 0)
    }

    /// An empty stack whose first state carries `payload`, which the decoder gets back last from
    /// [`payload`](Self::payload). It takes the place of the bits that the end check tests, and
    /// costs at most one bit; in the minimal format, about its significant bits.
    #[inline]
    pub fn with_payload(mut buffer: B, payload: u32) -> Self {
        buffer.use_capacity();
        let (state, top) = (F::FIRST_STATE + u64::from(payload), buffer.as_ref().len());
        Self { state, storage: buffer, top, format: PhantomData }
    }

    /// The stream as it stands. The stack can still be used afterwards.
    ///
    /// # Errors
    /// [`Error::OutputTooSmall`] if there is no room for the state.
    pub fn stream(&mut self) -> Result<&[u8], Error> {
        self.reserve(format::state_len::<F>(self.state))?;
        let start = self.write_state();
        Ok(&self.storage.as_ref()[start..])
    }

    /// Makes sure of `len` free bytes in front of the words.
    #[inline(always)]
    fn reserve(&mut self, len: usize) -> Result<(), Error> {
        if self.top < len {
            self.top += self.storage.grow_front(len).ok_or(Error::OutputTooSmall)?;
        }
        Ok(())
    }

    /// Puts the state in the room reserved for it, and returns where the stream starts.
    fn write_state(&mut self) -> usize {
        let len = format::state_len::<F>(self.state);
        let start = self.top - len;
        self.storage.as_mut()[start..self.top].copy_from_slice(&self.state.to_le_bytes()[..len]);
        start
    }
}

impl<'a, F: Format> Coder<&'a mut [u8], F> {
    /// The stack that `buffer[..len]` holds, with the rest of `buffer` as room to push.
    ///
    /// # Errors
    /// [`Error::Truncated`] if `buffer` is shorter than `len`, and those of [`open`](Self::open).
    pub fn resume(buffer: &'a mut [u8], len: usize) -> Result<Self, Error> {
        format::read_state::<F>(buffer.get(..len).ok_or(Error::Truncated)?)?;
        let start = buffer.len() - len;
        buffer.copy_within(..len, start);
        Self::open_at(buffer, start)
    }

    /// Moves the stream to the start of the buffer and returns its length.
    ///
    /// # Errors
    /// [`Error::OutputTooSmall`] if the buffer is shorter than [`encoded_len`](Self::encoded_len).
    pub fn finish(mut self) -> Result<usize, Error> {
        let len = self.stream()?.len();
        self.storage.copy_within(self.storage.len() - len.., 0);
        Ok(len)
    }
}

#[cfg(feature = "alloc")]
impl<F: Format> Coder<alloc::vec::Vec<u8>, F> {
    /// The stream.
    pub fn into_vec(mut self) -> alloc::vec::Vec<u8> {
        let state = &self.state.to_le_bytes()[..format::state_len::<F>(self.state)];
        self.storage.splice(..self.top, state.iter().copied());
        self.storage
    }
}

/// The most bytes that `count` symbols of type `S` can take, in any format and with any models.
pub const fn max_encoded_len<S: tansy_model::Symbol>(count: usize) -> usize {
    // An escape, its raw bits, and one bit for all that rounding can add.
    let bits = tansy_model::MAX_PRECISION + S::BITS + 1;
    count.div_ceil(8).saturating_mul(bits as usize).saturating_add(size_of::<u64>())
}
