//! Byte shuffles that move words between the stream and the lanes that a mask names.

/// A `vpshufb` index that gives zero.
const ZERO: u8 = 0x80;

#[repr(align(64))]
pub(crate) struct Shuffles<const N: usize>(pub [[u8; N]; 256]);

/// By the mask of lanes that keep their state: packs the other lanes' words at the vector's end.
pub(crate) static PACK: Shuffles<16> = {
    let mut table = [[ZERO; 16]; 256];
    let mut mask = 0;
    while mask < 256 {
        let (mut lane, mut to) = (0, 2 * (mask as u8).count_ones() as usize);
        while lane < 8 {
            if mask >> lane & 1 == 0 {
                (table[mask][to], table[mask][to + 1]) = (2 * lane, 2 * lane + 1);
                to += 2;
            }
            lane += 1;
        }
        mask += 1;
    }
    Shuffles(table)
};

/// By the mask of lanes that want a word: deals the next words out to them.
pub(crate) static DEAL: Shuffles<32> = {
    let mut table = [[ZERO; 32]; 256];
    let mut mask = 0;
    while mask < 256 {
        let (mut lane, mut from) = (0, 0);
        while lane < 8 {
            if mask >> lane & 1 == 1 {
                (table[mask][4 * lane], table[mask][4 * lane + 1]) = (from, from + 1);
                from += 2;
            }
            lane += 1;
        }
        mask += 1;
    }
    Shuffles(table)
};
