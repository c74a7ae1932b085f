//! Bytes and bit fields, as "Bit fields" in docs/format/static.md gives them.

/// The error is the rule that the input breaks.
pub type Result<T> = std::result::Result<T, &'static str>;

pub fn require(holds: bool, broken_rule: &'static str) -> Result<()> {
    holds.then_some(()).ok_or(broken_rule)
}

pub fn log2(x: u64) -> u64 {
    x.ilog2().into()
}

pub struct Input<'a> {
    bytes: &'a [u8],
    bits_read: usize,
}

impl<'a> Input<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, bits_read: 0 }
    }

    /// The bytes of which no bit has been read.
    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.bits_read.div_ceil(8)..]
    }

    pub fn bits(&mut self, n: u64) -> Result<u64> {
        let mut value = 0;
        for place in 0..n {
            let byte = self.bytes.get(self.bits_read / 8).ok_or("read past the end")?;
            value |= u64::from(byte >> (self.bits_read % 8) & 1) << place;
            self.bits_read += 1;
        }
        Ok(value)
    }

    /// Moves to a byte boundary and gives the bits on the way.
    pub fn padding(&mut self) -> Result<u64> {
        self.bits((self.bits_read.next_multiple_of(8) - self.bits_read) as u64)
    }

    pub fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        let taken = self.rest().get(..len).ok_or("read past the end")?;
        self.bits_read += 8 * len;
        Ok(taken)
    }

    /// Takes the last unread byte.
    pub fn take_last(&mut self) -> Result<u8> {
        let last = *self.rest().last().ok_or("read past the end")?;
        self.bytes = &self.bytes[..self.bytes.len() - 1];
        Ok(last)
    }

    pub fn golomb(&mut self, k: u64) -> Result<u64> {
        Ok(self.golomb_and_width(k)?.0)
    }

    pub fn golomb_and_width(&mut self, k: u64) -> Result<(u64, u64)> {
        let mut width = k;
        while self.bits(1)? == 0 {
            width += 1;
            require(width <= 32, "a Golomb code is too wide")?;
        }
        let value = (1 << width) + self.bits(width)? - (1 << k);
        require(value < 1 << 32, "a Golomb code is too large")?;
        Ok((value, width))
    }

    pub fn end(&self) -> Result<()> {
        require(self.rest().is_empty(), "bytes are left over")
    }
}
