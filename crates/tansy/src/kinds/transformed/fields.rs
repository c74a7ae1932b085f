//! The numbers and byte strings that nodes are made of.

use tansy_numbers::Width;

/// The bytes of the length before a string of at most `max` bytes. It is known before the string
/// is, which can thus be written in place.
pub(super) fn length_size(max: usize) -> usize {
    (max | 1).ilog2() as usize / 8 + 1
}

/// Takes fields off the front of a payload. `None` means that it ends first.
pub(super) struct FieldReader<'a>(pub(super) &'a [u8]);

impl<'a> FieldReader<'a> {
    pub(super) fn bytes(&mut self, len: usize) -> Option<&'a [u8]> {
        self.0.split_off(..len)
    }

    pub(super) fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    /// LEB128, in at most 10 bytes.
    pub(super) fn number(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }

    pub(super) fn count(&mut self, max: usize) -> Option<usize> {
        self.number()?.try_into().ok().filter(|&count| count <= max)
    }

    /// Zigzagged, so that a small negative value is short too.
    pub(super) fn value(&mut self, width: Width) -> Option<u64> {
        self.number().map(|number| width.wrap(number >> 1 ^ (number & 1).wrapping_neg()))
    }

    pub(super) fn float(&mut self) -> Option<f64> {
        Some(f64::from_le_bytes(self.bytes(8)?.try_into().ok()?))
    }

    pub(super) fn string(&mut self, max: usize) -> Option<&'a [u8]> {
        let len = self
            .bytes(length_size(max))?
            .iter()
            .rfold(0, |len, &byte| len << 8 | usize::from(byte));
        self.bytes(len).filter(|_| len <= max)
    }
}

/// Writes what a [`FieldReader`] reads. `None` means that there is no room.
pub(super) struct FieldWriter<'a> {
    pub(super) out: &'a mut [u8],
    pub(super) len: usize,
}

impl FieldWriter<'_> {
    pub(super) fn bytes(&mut self, bytes: &[u8]) -> Option<()> {
        self.out.get_mut(self.len..self.len + bytes.len())?.copy_from_slice(bytes);
        self.len += bytes.len();
        Some(())
    }

    pub(super) fn number(&mut self, mut number: u64) -> Option<()> {
        while number >= 0x80 {
            self.bytes(&[number as u8 | 0x80])?;
            number >>= 7;
        }
        self.bytes(&[number as u8])
    }

    pub(super) fn value(&mut self, width: Width, value: u64) -> Option<()> {
        let signed = width.signed(value);
        self.number((signed << 1 ^ signed >> 63) as u64)
    }

    /// A string of at most `max` bytes, which `write` puts in place and measures.
    pub(super) fn string(
        &mut self,
        max: usize,
        write: impl FnOnce(&mut [u8]) -> Option<usize>,
    ) -> Option<()> {
        let size = length_size(max);
        let room = self.out.get_mut(self.len + size..)?;
        let max = max.min(room.len());
        let len = write(&mut room[..max])?;
        self.bytes(&len.to_le_bytes()[..size])?;
        self.len += len;
        Some(())
    }
}
