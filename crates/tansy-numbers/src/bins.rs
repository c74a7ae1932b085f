//! Each value as one byte that is worth coding, and low bits that are not.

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
/// Values are handled this many at a time, by vector code and then by scalar code.
const CHUNK_LEN: usize = 256;
/// The most raw bytes that a chunk has.
const WINDOW_LEN: usize = 8 * CHUNK_LEN;
/// The bits that one load or store of 8 bytes is sure to move, wherever in a byte they start.
const STEP_BITS: usize = 56;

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

/// How many values' raw bits fit in one step, at the least.
const fn values_per_step<W: Word>() -> usize {
    match W::BYTES {
        1 => 4,
        2 => 3,
        _ => 1,
    }
}

#[inline(always)]
fn split<W: Word>(
    bins: Bins,
    values: &[u8],
    tokens: &mut [u8],
    raw: &mut [u8],
) -> Result<usize, Error> {
    let (origin, mantissa_bits) = (W::new(bins.origin), bins.mantissa_bits);
    let mut writer = BitWriter::new(raw);
    let (mut distances, mut raw_bits) = ([W::new(0); CHUNK_LEN], [0u8; CHUNK_LEN]);
    for (values, tokens) in W::view(values).chunks(CHUNK_LEN).zip(tokens.chunks_mut(CHUNK_LEN)) {
        let (distances, raw_bits) = (&mut distances[..values.len()], &mut raw_bits[..values.len()]);
        let mut any = W::new(0);
        for (distance, &value) in distances.iter_mut().zip(values) {
            let offset = W::load(value) - origin;
            *distance = if bins.is_signed { offset.zigzag() } else { offset };
            any = any | *distance;
        }
        if any.get() < 2 << mantissa_bits {
            tokens
                .iter_mut()
                .zip(&*distances)
                .for_each(|(token, distance)| *token = distance.get() as u8);
            continue;
        }
        let mut all_tokens = 0;
        for ((token, bits), distance) in tokens.iter_mut().zip(&mut *raw_bits).zip(&*distances) {
            let (whole, count) = if W::BYTES <= 2 {
                token_by_float(mantissa_bits, distance.get() as u16)
            } else {
                Bins::token(mantissa_bits, distance.get())
            };
            (*token, *bits, all_tokens) = (whole as u8, count as u8, all_tokens | whole);
        }
        if all_tokens > 255 {
            return Err(Error::Parameter);
        }
        if any.get() >> STEP_BITS != 0 {
            for (distance, &bits) in distances.iter().zip(&*raw_bits) {
                writer.write(distance.get(), u32::from(bits / 2));
                writer.write(distance.get() >> (bits / 2), u32::from(bits.div_ceil(2)));
            }
            continue;
        }
        let step = values_per_step::<W>();
        let whole = distances.len() / step * step;
        for (distances, bits) in distances.chunks_exact(step).zip(raw_bits.chunks_exact(step)) {
            (0..step).for_each(|i| writer.put(distances[i].get(), bits[i].into()));
            writer.flush();
        }
        for (distance, &bits) in distances[whole..].iter().zip(&raw_bits[whole..]) {
            writer.write(distance.get(), bits.into());
        }
    }
    writer.finish().map_err(|_| Error::Lengths)
}

/// [`Bins::token`] for vector units that cannot count leading zeros: a float's exponent and the
/// top of its mantissa already are the token, but for a constant.
#[inline(always)]
fn token_by_float(mantissa_bits: u32, distance: u16) -> (u32, u32) {
    let float = f32::from(distance).to_bits();
    let token =
        (float >> (23 - mantissa_bits)).wrapping_sub((126 + mantissa_bits) << mantissa_bits);
    let is_small = u32::from(distance) < 2 << mantissa_bits;
    if is_small {
        (distance.into(), 0)
    } else {
        (token, (float >> 23).wrapping_sub(127 + mantissa_bits))
    }
}

#[inline(always)]
fn merge<W: Word>(bins: Bins, tokens: &[u8], raw: &[u8], values: &mut [u8]) -> Result<(), Error> {
    let (origin, mantissa_bits) = (W::new(bins.origin), bins.mantissa_bits);
    let value = |distance: W| origin + if bins.is_signed { distance.unzigzag() } else { distance };
    let top = tokens.iter().fold(0, |top, &token| token.max(top));
    if u32::from(top) > Bins::token(mantissa_bits, W::new(u64::MAX).get()).0 {
        return Err(Error::Damaged);
    }
    // For each token, its least distance and the number of its raw bits.
    let (mut bases, mut counts) = ([W::new(0); 256], [0u8; 256]);
    for token in 0..=usize::from(top) {
        let count = (token >> mantissa_bits).saturating_sub(1);
        bases[token] = W::new(((token - (count << mantissa_bits)) as u64) << count);
        counts[token] = count as u8;
    }
    let is_wide = usize::from(counts[usize::from(top)]) > STEP_BITS;

    let (mut position, mut padded) = (0, [0; WINDOW_LEN + 16]);
    let mut distances = [W::new(0); CHUNK_LEN];
    for (values, tokens) in W::view_mut(values).chunks_mut(CHUNK_LEN).zip(tokens.chunks(CHUNK_LEN))
    {
        if tokens.iter().fold(0, |any, &token| any | token) >> mantissa_bits < 2 {
            for (to, &token) in values.iter_mut().zip(tokens) {
                *to = value(W::new(token.into())).store();
            }
            continue;
        }
        let rest = raw.get(position / 8..).ok_or(Error::Damaged)?;
        let window = rest.first_chunk().unwrap_or_else(|| {
            padded[..rest.len()].copy_from_slice(rest);
            &padded
        });
        let mut at = position % 8;
        let mut take = |tokens: &[u8], distances: &mut [W], is_wide: bool| {
            let mut bits = load(window, at);
            if is_wide {
                bits = bits & u64::from(u32::MAX) | load(window, at + 32) << 32;
            }
            for (distance, &token) in distances.iter_mut().zip(tokens) {
                let count = counts[usize::from(token)] % 64;
                *distance = bases[usize::from(token)] | W::new(bits & ((1 << count) - 1));
                (bits, at) = (bits >> count, at + usize::from(count));
            }
        };
        let step = values_per_step::<W>();
        let whole = if is_wide { 0 } else { tokens.len() / step * step };
        for (tokens, distances) in
            tokens[..whole].chunks_exact(step).zip(distances.chunks_exact_mut(step))
        {
            take(tokens, distances, false);
        }
        for (token, distance) in
            tokens[whole..].chunks_exact(1).zip(distances[whole..].chunks_exact_mut(1))
        {
            take(token, distance, true);
        }
        position = position / 8 * 8 + at;
        values.iter_mut().zip(&distances).for_each(|(to, &distance)| *to = value(distance).store());
    }
    if position.div_ceil(8) == raw.len() { Ok(()) } else { Err(Error::Damaged) }
}

/// At least [`STEP_BITS`] bits from bit `at` on, which lies in the window's first [`WINDOW_LEN`] bytes.
#[inline(always)]
fn load(window: &[u8; WINDOW_LEN + 16], at: usize) -> u64 {
    let bytes = window[at / 8 % WINDOW_LEN..].first_chunk().copied().unwrap_or_default();
    u64::from_le_bytes(bytes) >> (at % 8)
}
