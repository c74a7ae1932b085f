//! A histogram with no counter in memory, for bytes that lie close together.
//!
//! ```text
//! for each batch whose bytes span few values, and each plane of eight of those values:
//!     for each vector:  bit i of a byte = whether the byte is the plane's i-th value
//!     add the vectors bit by bit, into the binary digits of 128 counts
//!     for each i:  count of value i += the counts of bit i in all 16 bytes
//! ```
//!
//! A full adder takes in two vectors and gives one of twice the weight, so a tree of 15 leaves one
//! vector out of 16 whose bits have to be counted. The cost grows with the planes, so wider bytes
//! are left to the portable loop.
#![allow(unsafe_code)]

use core::{arch::aarch64::*, array};

use bytemuck::cast;
use tansy_bits::{Backend, InstructionSet};

/// The vectors that go through one tree of adders.
type Group = [[u8; 16]; 16];
/// Groups in a batch: few enough for the L1 cache, and for a byte to count them.
const BATCH: usize = 32;
/// Fewer groups do not pay for summing the digits.
const FEWEST_GROUPS: usize = 4;
/// More planes than this are estimated no faster than the portable loop.
const MOST_PLANES: u8 = 7;

/// Counts the first bytes of `data`, for as long as this kernel suits them. Returns the others.
pub(super) fn count<'a>(backend: Backend, data: &'a [u8], counts: &mut [u64; 256]) -> &'a [u8] {
    let groups: &[Group] = data.as_chunks().0.as_chunks().0;
    if backend.instruction_set() != InstructionSet::Neon || groups.len() < FEWEST_GROUPS {
        return data;
    }
    let mut done = 0;
    for batch in groups.chunks(BATCH) {
        // SAFETY: the back end proves that the CPU has NEON.
        if !unsafe { count_batch(batch, counts) } {
            break;
        }
        done += size_of_val(batch);
    }
    &data[done..]
}

/// Counts nothing, and returns false, if the bytes need too many planes.
#[target_feature(enable = "neon")]
fn count_batch(batch: &[Group], counts: &mut [u64; 256]) -> bool {
    // The first group mostly tells, and spares wide bytes the pass over the others.
    let Some((least, most)) = narrow_range(&batch[..1]).and_then(|_| narrow_range(batch)) else {
        return false;
    };
    for first in (least..=most).step_by(8) {
        // Past 255 the values wrap to those below `least`, which do not occur.
        for (count, more) in counts[first.into()..].iter_mut().zip(count_plane(batch, first)) {
            *count += u64::from(more);
        }
    }
    true
}

/// The least and the greatest byte, if they are close enough.
#[inline]
#[target_feature(enable = "neon")]
fn narrow_range(groups: &[Group]) -> Option<(u8, u8)> {
    let bytes = groups.as_flattened().as_flattened().iter();
    let (least, most) = bytes.fold((u8::MAX, 0), |(a, b), &byte| (a.min(byte), b.max(byte)));
    (most - least < 8 * MOST_PLANES).then_some((least, most))
}

/// How often each of the eight values from `first` on occurs in a batch.
#[inline(never)]
#[target_feature(enable = "neon")]
fn count_plane(batch: &[Group], first: u8) -> [u16; 8] {
    let one_hot = cast(array::from_fn::<u8, 16, _>(|i| if i < 8 { 1 << i } else { 0 }));
    // A test gives minus one where the bit is set.
    let plus_bit = |sum, bits, bit: usize| vsubq_u8(sum, vtstq_u8(bits, vdupq_n_u8(1 << bit)));
    let [mut ones, mut twos, mut fours, mut eights] = [vdupq_n_u8(0); 4];
    let mut sixteens = [vdupq_n_u8(0); 8];
    for group in batch {
        let bits = |i: usize| vqtbl1q_u8(one_hot, vsubq_u8(cast(group[i]), vdupq_n_u8(first)));
        let pairs: [_; 8] = array::from_fn(|i| add(&mut ones, bits(2 * i), bits(2 * i + 1)));
        let quads: [_; 4] = array::from_fn(|i| add(&mut twos, pairs[2 * i], pairs[2 * i + 1]));
        let halves: [_; 2] = array::from_fn(|i| add(&mut fours, quads[2 * i], quads[2 * i + 1]));
        let carry = add(&mut eights, halves[0], halves[1]);
        sixteens = array::from_fn(|bit| plus_bit(sixteens[bit], carry, bit));
    }
    array::from_fn(|bit| {
        let digits = [eights, fours, twos, ones].into_iter();
        let rest =
            digits.fold(vdupq_n_u8(0), |sum, digit| plus_bit(vaddq_u8(sum, sum), digit, bit));
        16 * vaddlvq_u8(sixteens[bit]) + vaddlvq_u8(rest)
    })
}

/// A full adder on every bit: leaves the sum in `digit` and returns the carry.
#[inline]
#[target_feature(enable = "neon")]
fn add(digit: &mut uint8x16_t, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
    // Where `a` and `b` agree they are the carry, and elsewhere the digit is.
    let mut differ = veorq_u8(a, b);
    // SAFETY: the template is empty. It keeps the compiler from making three steps of a select.
    unsafe {
        core::arch::asm!("/* {0:v} */", inout(vreg) differ, options(pure, nomem, nostack, preserves_flags))
    };
    let carry = vbslq_u8(differ, *digit, a);
    *digit = veorq_u8(*digit, differ);
    carry
}
