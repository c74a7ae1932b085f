//! Finding the bytes of a line that are in a set, with NEON. The set is 256 bits in two registers:
//!
//! ```text
//! member = set[byte / 8] & 1 << byte % 8
//! ```
#![allow(unsafe_code)]

use core::arch::aarch64::*;

use bytemuck::cast;
use tansy_bits::{Backend, InstructionSet};

use super::{Line, count_few};

/// Proof that the CPU runs this kernel.
#[derive(Clone, Copy)]
pub(super) struct Neon(());

impl Neon {
    pub fn new(backend: Backend) -> Option<Self> {
        (backend.instruction_set() == InstructionSet::Neon).then_some(Self(()))
    }

    pub fn count_missing(self, missing: &[u8; 256], lines: &[Line], counts: &mut [u64; 256]) {
        // SAFETY: `self` proves that the CPU has the feature.
        unsafe { count_missing(missing, lines, counts) }
    }
}

#[target_feature(enable = "neon")]
fn count_missing(missing: &[u8; 256], lines: &[Line], counts: &mut [u64; 256]) {
    // The product gathers the lowest bits of eight bytes in its highest byte.
    let eights: [u64; 32] = cast(*missing);
    let set = eights.map(|eight| (eight.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8);
    let [low, high] = cast(set);
    let members = |bytes: uint8x16_t| {
        let bits = vqtbl2q_u8(uint8x16x2_t(low, high), vshrq_n_u8::<3>(bytes));
        let place = vreinterpretq_s8_u8(vandq_u8(bytes, vdupq_n_u8(7)));
        vandq_u8(bits, vshlq_u8(vdupq_n_u8(1), place))
    };
    let any = |marks| vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpmaxq_u8(marks, marks))) != 0;
    for line in lines {
        let marks = cast::<_, [uint8x16_t; 4]>(*line).map(members);
        if any(vorrq_u8(vorrq_u8(marks[0], marks[1]), vorrq_u8(marks[2], marks[3]))) {
            for (bytes, _) in line.as_chunks().0.iter().zip(marks).filter(|&(_, marks)| any(marks))
            {
                count_few(missing, bytes, counts);
            }
        }
    }
}
