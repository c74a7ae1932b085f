//! What the vector kernels of several crates share.
#![allow(unsafe_code)]

/// Lanes in memory, placed so that no vector of them straddles two cache lines.
#[derive(Debug)]
#[repr(align(64))]
pub struct Aligned<T>(pub T);

crate::cfg_if! {
    if #[x86] {
        use core::arch::x86_64::*;

        /// Eight loads into one vector. Broadcasts and blends keep clear of the scarce shuffle units.
        /// The gather instruction is no faster on AMD, and far slower on Intel with the Downfall fix.
        ///
        /// # Safety
        /// The CPU must have AVX2.
        #[inline]
        #[target_feature(enable = "avx2")]
        pub fn gather(entry: impl Fn(usize) -> u32) -> __m256i {
            let load = |lane| {
                let mut vector = _mm256_set1_epi32(entry(lane) as i32);
                // SAFETY: the template is empty. It keeps the compiler from rebuilding this as inserts.
                unsafe {
                    core::arch::asm!("/* {0} */", inout(ymm_reg) vector, options(pure, nomem, nostack, preserves_flags))
                };
                vector
            };
            let pair = |lane| _mm256_blend_epi32::<0xAA>(load(lane), load(lane + 1));
            let quad = |lane| _mm256_blend_epi32::<0xCC>(pair(lane), pair(lane + 2));
            _mm256_blend_epi32::<0xF0>(quad(0), quad(4))
        }
    }
}
