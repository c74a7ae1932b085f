//! Moving words between the stream and eight lanes, with NEON.

use core::{arch::aarch64::*, array};

use bytemuck::cast;

/// The lanes of one step.
pub(crate) const WIDTH: usize = 8;

/// A 32-bit number for each lane of a step.
pub(crate) type Wide = [uint32x4_t; 2];

/// The `tbl` indices for one set of lanes that move a word. An index past the vector gives zero.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(crate) struct Shuffles {
    /// Closes up those lanes' words at the vector's end.
    pub(crate) pack: [[u8; 2]; WIDTH],
    /// Hands the vector's first words out to those lanes.
    pub(crate) deal: [[u8; 2]; WIDTH],
}

/// Indexed by a bit for each lane that moves a word.
static SHUFFLES: [Shuffles; 1 << WIDTH] = {
    const fn word(index: usize) -> [u8; 2] {
        [2 * index as u8, 2 * index as u8 + 1]
    }
    let mut all = [Shuffles { pack: [[u8::MAX; 2]; _], deal: [[u8::MAX; 2]; _] }; _];
    let mut set = 0;
    while set < all.len() {
        let (mut left, mut rank) = (set, 0);
        while left != 0 {
            let lane = left.trailing_zeros() as usize;
            all[set].pack[WIDTH - left.count_ones() as usize] = word(lane);
            all[set].deal[lane] = word(rank);
            (left, rank) = (left & (left - 1), rank + 1);
        }
        set += 1;
    }
    all
};

/// The shuffles for the lanes where `moves` is all ones, and how many bytes of words they move.
#[inline]
#[target_feature(enable = "neon")]
pub(crate) fn shuffles(moves: uint16x8_t) -> (&'static Shuffles, usize) {
    // One sum gives both: a lane adds its bit to the low byte, and 2 to the high byte.
    let weights = cast(array::from_fn::<u16, WIDTH, _>(|lane| 2 << 8 | 1 << lane));
    let [set, bytes] = vaddvq_u16(vandq_u16(moves, weights)).to_le_bytes();
    (&SHUFFLES[usize::from(set)], bytes.into())
}

/// The low and the high 16 bits of each lane.
#[inline]
#[target_feature(enable = "neon")]
pub(crate) fn split(lanes: Wide) -> (uint16x8_t, uint16x8_t) {
    let [a, b]: [uint16x8_t; 2] = cast(lanes);
    (vuzp1q_u16(a, b), vuzp2q_u16(a, b))
}

/// The reverse of [`split`].
#[inline]
#[target_feature(enable = "neon")]
pub(crate) fn join(low: uint16x8_t, high: uint16x8_t) -> Wide {
    cast([vzip1q_u16(low, high), vzip2q_u16(low, high)])
}
