//! Running sums with NEON, for a lag of `L` bytes that fits in a vector.
//!
//! ```text
//! for each vector:
//!     for shift = L, 2L, 4L and so on, under 16:  vector += vector moved up by `shift` bytes
//!     vector += the last L bytes of the vector before, repeated
//! ```
//!
//! Each shift doubles the terms in a sum, until it reaches back to the vector's start. Only the
//! last line waits for the vector before, so the chain is one shuffle and one addition.
#![allow(unsafe_code)]

use core::{arch::aarch64::*, array};

use bytemuck::cast;
use tansy_bits::{Backend, InstructionSet};

use crate::width::Word;

const LEN: usize = 16;

/// Undoes the differences of the first `values`, if this kernel suits, and returns how many.
#[inline]
pub(super) fn accumulate<W: Word>(backend: Backend, lag: usize, values: &mut [W::Stored]) -> usize {
    if backend.instruction_set() != InstructionSet::Neon || lag > LEN / W::BYTES {
        return 0;
    }
    let (vectors, lag) = (bytemuck::cast_slice_mut(values).as_chunks_mut().0, lag * W::BYTES);
    // SAFETY: the back end proves that the CPU has NEON.
    unsafe {
        match lag {
            1 => sum::<W, 4>(lag, vectors),
            2..4 => sum::<W, 3>(lag, vectors),
            4..8 => sum::<W, 2>(lag, vectors),
            _ => sum::<W, 1>(lag, vectors),
        }
    }
    vectors.len() * LEN / W::BYTES
}

/// `lag << SHIFTS` is at least a vector.
#[target_feature(enable = "neon")]
fn sum<W: Word, const SHIFTS: usize>(lag: usize, vectors: &mut [[u8; LEN]]) {
    let add = |a: uint8x16_t, b: uint8x16_t| match W::BYTES {
        1 => vaddq_u8(a, b),
        2 => cast(vaddq_u16(cast(a), cast(b))),
        4 => cast(vaddq_u32(cast(a), cast(b))),
        _ => cast(vaddq_u64(cast(a), cast(b))),
    };
    // An index that wraps below zero is past the vector, and gives zero.
    let moves: [[u8; LEN]; SHIFTS] =
        array::from_fn(|shift| array::from_fn(|at| at.wrapping_sub(lag << shift) as u8));
    let repeat: [u8; LEN] = array::from_fn(|at| (LEN - lag + at % lag) as u8);
    let mut before = vdupq_n_u8(0);
    for vector in vectors {
        let mut own = moves.iter().fold(cast(*vector), |v, &up| add(v, vqtbl1q_u8(v, cast(up))));
        // SAFETY: the template is empty. It keeps the compiler from moving an addition of the sum
        // above onto the chain.
        unsafe {
            core::arch::asm!("/* {0:v} */", inout(vreg) own, options(pure, nomem, nostack, preserves_flags))
        };
        before = add(own, vqtbl1q_u8(before, cast(repeat)));
        *vector = cast(before);
    }
}
