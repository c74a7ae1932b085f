//! Each value as one byte that is worth coding, and low bits that are not.
//!
//! Packing bits is a chain, each field after the one before. So vector code first joins the fields
//! of all the values in a *word* of 64 bits, and the chain takes a step only for each word.
//!
//! ```text
//! split   for all values at once:  distance, token, count of raw bits
//!         for all words at once:   join the raw bits of the word's values, and add up their counts
//!         for each word in turn:   append them to the stream
//! merge   the same, backwards
//! ```

use bytemuck::Zeroable;
use tansy_bits::{Backend, BitWriter};

use crate::Error;
use crate::width::{Width, Word, for_width};

/// Splits integers as a float would hold them: a *token* for the exponent and the first bits of
/// the mantissa, and the other bits *raw*.
///
/// Pick it over [byte planes](crate::planes) for differences, counts and lengths. It leaves one byte
/// to code for each value of any width, and an outlier is paid for once, not once in each plane.
///
/// A value's distance from the origin is taken first. With 2 bits of mantissa:
///
/// | Distance | 0 to 7 | 8, 9 | 10, 11 | 14, 15 | 16 to 19 |
/// |---|---|---|---|---|---|
/// | Token | 0 to 7 | 8 | 9 | 11 | 12 |
/// | Raw bits | 0 | 1 | 1 | 1 | 2 |
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bins {
    /// The value at distance 0.
    pub origin: u64,
    /// Whether values lie on both sides of the origin: 0, -1, 1, -2 are then distances 0, 1, 2, 3.
    pub is_signed: bool,
    /// The bits after a distance's leading one that its token holds: at most 7. Up to 2 suits any
    /// value; for more, see [`max_mantissa_bits`](Self::max_mantissa_bits).
    pub mantissa_bits: u32,
}

const MAX_MANTISSA_BITS: u32 = 7;
/// Values are handled this many words at a time. Their raw bits take no more bytes than they do.
const CHUNK_WORDS: usize = 128;
const CHUNK_BYTES: usize = 8 * CHUNK_WORDS;
/// The bits that one load or store of 8 bytes is sure to move, wherever in a byte they start.
const STEP_BITS: u32 = 56;

impl Bins {
    /// The least and the greatest of `value - center`, each wrapped and read as signed. With no
    /// values, both are 0.
    pub fn extent(backend: Backend, width: Width, center: u64, values: &[u8]) -> (i64, i64) {
        #[inline(always)]
        fn extent<W: Word>(center: u64, values: &[u8]) -> (i64, i64) {
            // Half the range more makes the signed order the unsigned one.
            let half = W::new(1) << (W::BITS - 1);
            let mut all =
                W::view(values).iter().map(|&value| W::load(value) - W::new(center) + half);
            let first = all.next().unwrap_or(half);
            let (low, high) = all.fold((first, first), |(low, high), v| (low.min(v), high.max(v)));
            (low.get().wrapping_sub(half.get()) as i64, high.get().wrapping_sub(half.get()) as i64)
        }
        for_width!(backend, width, extent(center, values))
    }

    /// The most bits of mantissa that give every distance up to this one a token that fits a byte.
    pub fn max_mantissa_bits(distance: u64) -> u32 {
        (2..=MAX_MANTISSA_BITS).rfind(|&bits| Self::token(bits, distance).0 < 256).unwrap_or(2)
    }

    /// The token for a distance, and the number of its raw bits.
    #[inline(always)]
    pub fn token(mantissa_bits: u32, distance: u64) -> (u32, u32) {
        let mantissa_bits = mantissa_bits & MAX_MANTISSA_BITS;
        let raw_bits = (distance | 1 << mantissa_bits).ilog2() - mantissa_bits;
        ((raw_bits << mantissa_bits) + (distance >> raw_bits) as u32, raw_bits)
    }

    /// Writes a token for each value, and the raw bits at the start of `raw`, lowest first. Returns
    /// the bytes that those take, which is at most the length of `values`.
    ///
    /// # Errors
    /// [`Error::Lengths`] unless there is one token for each value and room for the raw bits;
    /// [`Error::Parameter`] if there are too many bits of mantissa for these values.
    pub fn split(
        self,
        backend: Backend,
        width: Width,
        values: &[u8],
        tokens: &mut [u8],
        raw: &mut [u8],
    ) -> Result<usize, Error> {
        self.check(width, values, tokens)?;
        for_width!(backend, width, split(self, values, tokens, raw))
    }

    /// Undoes [`split`](Self::split).
    ///
    /// # Errors
    /// As for `split`, and [`Error::Damaged`] if a token is too large for the width, or the raw
    /// bits do not end in the last byte of `raw`.
    pub fn merge(
        self,
        backend: Backend,
        width: Width,
        tokens: &[u8],
        raw: &[u8],
        values: &mut [u8],
    ) -> Result<(), Error> {
        self.check(width, values, tokens)?;
        for_width!(backend, width, merge(self, tokens, raw, values))
    }

    fn check(self, width: Width, values: &[u8], tokens: &[u8]) -> Result<(), Error> {
        if tokens.len().checked_mul(width.bytes()) != Some(values.len()) {
            return Err(Error::Lengths);
        }
        if self.mantissa_bits > MAX_MANTISSA_BITS { Err(Error::Parameter) } else { Ok(()) }
    }
}

/// A chunk of values, or of something about each, which can be read as words too.
#[derive(Clone, Copy, bytemuck::Pod, Zeroable)]
#[repr(C, align(64))]
struct Chunk([[u8; 8]; CHUNK_WORDS]);

impl Chunk {
    #[inline(always)]
    fn values<W: Word>(&mut self) -> &mut [W::Stored] {
        W::view_mut(self.0.as_flattened_mut())
    }

    /// Value `lane` of word `word`.
    #[inline(always)]
    fn get<W: Word>(&self, word: usize, lane: usize) -> u64 {
        W::new(u64::from_le_bytes(self.0[word]) >> (lane * W::BITS)).get()
    }
}

#[inline(always)]
fn low_bits(bits: u64, count: u64) -> u64 {
    bits & !(u64::MAX << (count % 64))
}

#[inline(always)]
fn split<W: Word>(
    bins: Bins,
    values: &[u8],
    tokens: &mut [u8],
    raw: &mut [u8],
) -> Result<usize, Error> {
    let (origin, mantissa_bits, chunk_len) =
        (W::new(bins.origin), bins.mantissa_bits % 8, CHUNK_BYTES / W::BYTES);
    let mut writer = BitWriter::new(raw);
    let [mut distances, mut counts] = [Chunk::zeroed(); 2];
    let [mut fields, mut field_lens] = [[0; CHUNK_WORDS]; 2];
    for (values, tokens) in W::view(values).chunks(chunk_len).zip(tokens.chunks_mut(chunk_len)) {
        let mut any = W::new(0);
        for (stored, &value) in distances.values::<W>().iter_mut().zip(values) {
            let offset = W::load(value) - origin;
            let distance = if bins.is_signed { offset.zigzag() } else { offset };
            (*stored, any) = (distance.store(), any | distance);
        }
        let tokens = tokens.iter_mut().zip(distances.values::<W>());
        if any.get() < 2 << mantissa_bits {
            tokens.for_each(|(token, distance)| *token = W::load(*distance).get() as u8);
            continue;
        }
        if Bins::token(mantissa_bits, any.get()).0 > 255 {
            return Err(Error::Parameter);
        }
        for ((token, distance), count) in tokens.zip(counts.values::<W>()) {
            let (whole, bits) = token_of(mantissa_bits, W::load(*distance));
            (*token, *count) = (whole as u8, W::new(bits.into()).store());
        }
        counts.values::<W>()[values.len()..].fill(W::new(0).store());

        let mut longest = 0;
        for word in 0..CHUNK_WORDS {
            let (mut field, mut len) = (0, 0);
            for lane in 0..8 / W::BYTES {
                let count = counts.get::<W>(word, lane);
                field |= low_bits(distances.get::<W>(word, lane), count) << (len % 64);
                len += count;
            }
            (fields[word], field_lens[word], longest) = (field, len, longest.max(len as u32));
        }
        let fields = fields.iter().zip(&field_lens);
        if longest <= STEP_BITS {
            for (&field, &len) in fields {
                writer.write(field, len as u32);
            }
        } else {
            for (&field, &len) in fields {
                writer.write(field, len as u32 / 2);
                writer.write(field >> (len / 2), len.div_ceil(2) as u32);
            }
        }
    }
    writer.finish().map_err(|_| Error::Lengths)
}

/// [`Bins::token`] for vector units, which seldom can count leading zeros. A float's exponent and the
/// top of its mantissa already are the token, but for a constant.
#[inline(always)]
fn token_of<W: Word>(mantissa_bits: u32, distance: W) -> (u32, u32) {
    if W::BYTES == 8 {
        return Bins::token(mantissa_bits, distance.get());
    }
    // A float holds 24 bits exactly, so a larger distance drops 8 first.
    let distance = distance.get() as u32;
    let (kept, dropped) =
        if W::BYTES == 4 && distance >= 1 << 24 { (distance >> 8, 8) } else { (distance, 0) };
    let float = (kept as i32 as f32).to_bits() + (dropped << 23);
    let token =
        (float >> (23 - mantissa_bits)).wrapping_sub((126 + mantissa_bits) << mantissa_bits);
    if distance < 2 << mantissa_bits {
        (distance, 0)
    } else {
        (token, (float >> 23).wrapping_sub(127 + mantissa_bits))
    }
}

#[inline(always)]
fn merge<W: Word>(bins: Bins, tokens: &[u8], raw: &[u8], values: &mut [u8]) -> Result<(), Error> {
    let (origin, mantissa_bits, chunk_len) =
        (W::new(bins.origin), bins.mantissa_bits % 8, CHUNK_BYTES / W::BYTES);
    let value = |distance: W| origin + if bins.is_signed { distance.unzigzag() } else { distance };
    let max_token = Bins::token(mantissa_bits, W::new(u64::MAX).get()).0;
    let (mut position, mut padded) = (0, [0; CHUNK_BYTES + 16]);
    let [mut distances, mut counts] = [Chunk::zeroed(); 2];
    let [mut fields, mut field_lens] = [[0; CHUNK_WORDS]; 2];
    for (values, tokens) in W::view_mut(values).chunks_mut(chunk_len).zip(tokens.chunks(chunk_len))
    {
        let top = u32::from(tokens.iter().fold(0, |top, &token| token.max(top)));
        if top < 2 << mantissa_bits {
            values
                .iter_mut()
                .zip(tokens)
                .for_each(|(to, &token)| *to = value(W::new(token.into())).store());
            continue;
        } else if top > max_token {
            return Err(Error::Damaged);
        }
        // For now, a distance is only the bits that its token holds.
        for ((distance, count), &token) in
            distances.values::<W>().iter_mut().zip(counts.values::<W>()).zip(tokens)
        {
            let bits = (W::new(token.into()) >> mantissa_bits as usize).max(W::new(1)) - W::new(1);
            (*distance, *count) =
                ((W::new(token.into()) - (bits << mantissa_bits as usize)).store(), bits.store());
        }
        counts.values::<W>()[values.len()..].fill(W::new(0).store());
        for (word, len) in field_lens.iter_mut().enumerate() {
            *len = (0..8 / W::BYTES).fold(0, |len, lane| len + counts.get::<W>(word, lane));
        }

        let rest = raw.get(position / 8..).ok_or(Error::Damaged)?;
        let window = rest.first_chunk().unwrap_or_else(|| {
            padded[..rest.len()].copy_from_slice(rest);
            &padded
        });
        let mut at = position % 8;
        if ((top >> mantissa_bits) - 1) * (8 / W::BYTES as u32) <= STEP_BITS {
            for (field, &len) in fields.iter_mut().zip(&field_lens) {
                (*field, at) = (load(window, at), at + len as usize);
            }
        } else {
            for (field, &len) in fields.iter_mut().zip(&field_lens) {
                (*field, at) = (load(window, at) | load(window, at + 32) << 32, at + len as usize);
            }
        }
        position = position / 8 * 8 + at;

        for (word, &(mut field)) in fields.iter().enumerate() {
            let mut whole = 0;
            for lane in 0..8 / W::BYTES {
                let count = counts.get::<W>(word, lane) % 64;
                whole |= (distances.get::<W>(word, lane) << count | low_bits(field, count))
                    << (lane * W::BITS);
                field >>= count;
            }
            distances.0[word] = whole.to_le_bytes();
        }
        values
            .iter_mut()
            .zip(distances.values::<W>())
            .for_each(|(to, distance)| *to = value(W::load(*distance)).store());
    }
    if position.div_ceil(8) == raw.len() { Ok(()) } else { Err(Error::Damaged) }
}

/// At least [`STEP_BITS`] bits from bit `at` on, and then zeros. `at` lies in the first [`CHUNK_BYTES`].
#[inline(always)]
fn load(window: &[u8; CHUNK_BYTES + 16], at: usize) -> u64 {
    let bytes = window[at / 8 % CHUNK_BYTES..].first_chunk().copied().unwrap_or_default();
    u64::from_le_bytes(bytes) >> (at % 8)
}
