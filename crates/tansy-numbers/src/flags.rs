//! From a test of 64 values to a word with a bit for each.

use tansy_bits::cfg_if;

pub(crate) const GROUP_LEN: usize = 64;

/// Bit `i` is `test(i)`. The tests run side by side if `test` has no branch.
#[inline(always)]
pub(crate) fn flags(test: impl Fn(usize) -> bool) -> u64 {
    let mut bytes = [0; GROUP_LEN];
    for (index, byte) in bytes.iter_mut().enumerate() {
        *byte = if test(index) { 0xFF } else { 0 };
    }
    top_bits(bytes)
}

cfg_if! {
    if #[x86] {
        #[inline(always)]
        #[allow(unsafe_code)]
        fn top_bits(bytes: [u8; GROUP_LEN]) -> u64 {
            use core::arch::x86_64::{__m128i, _mm_movemask_epi8};
            let [a, b, c, d]: [__m128i; 4] = bytemuck::must_cast(bytes);
            // SAFETY: this family of targets has SSE2.
            let [a, b, c, d] = unsafe { [_mm_movemask_epi8(a), _mm_movemask_epi8(b), _mm_movemask_epi8(c), _mm_movemask_epi8(d)] };
            a as u64 | (b as u64) << 16 | (c as u64) << 32 | (d as u64) << 48
        }
    } else if #[neon] {
        #[inline(always)]
        #[allow(unsafe_code)]
        fn top_bits(bytes: [u8; GROUP_LEN]) -> u64 {
            use core::arch::{aarch64::uint8x16_t, asm};
            // Byte `i` keeps bit `i % 8`, and three rounds of adding neighbours join each eight.
            let bits: [u8; GROUP_LEN] = core::array::from_fn(|i| bytes[i] & 1 << (i % 8));
            let [a, b, c, d]: [uint8x16_t; 4] = bytemuck::must_cast(bits);
            // From the intrinsic, the compiler would make three instructions.
            let add_pairs = |mut low: uint8x16_t, high: uint8x16_t| {
                // SAFETY: this family of targets has NEON, and only the named registers are used.
                unsafe {
                    asm!("addp {0:v}.16b, {0:v}.16b, {1:v}.16b", inout(vreg) low, in(vreg) high, options(pure, nomem, nostack, preserves_flags))
                };
                low
            };
            let fours = add_pairs(add_pairs(a, b), add_pairs(c, d));
            bytemuck::must_cast::<_, [u64; 2]>(add_pairs(fours, fours))[0]
        }
    } else {
        #[inline(always)]
        fn top_bits(bytes: [u8; GROUP_LEN]) -> u64 {
            // Byte `i` keeps bit `i`, and the product adds all eight up in the top byte.
            let pack = |eight: &[u8; 8]| (u64::from_le_bytes(*eight) & 0x8040_2010_0804_0201).wrapping_mul(u64::MAX / 255) >> 56;
            bytes.as_chunks().0.iter().rfold(0, |flags, eight| flags << 8 | pack(eight))
        }
    }
}
