//! The 64 classes of bytes. A table step codes the class, and raw bits pick the byte within it.
//!
//! Bytes that agree in their number of ones, their first bit and their last bit are equally likely
//! to come from a coin. Each such group is split into classes whose sizes are powers of two, and
//! the smallest classes get the bytes with the fewest runs, which are the ones that pictures favour.

pub(super) const CLASSES: usize = 64;
/// The symbol that stands for every class too rare to have a state. The whole byte follows it.
pub(super) const ESCAPE: usize = CLASSES;
pub(super) const SYMBOLS: usize = CLASSES + 1;
pub(super) const KINDS: usize = 4;

#[derive(Clone, Copy)]
#[repr(align(4))]
pub(super) struct Class {
    /// Where its bytes start in [`Partition::members`].
    pub start: u8,
    /// It has `1 << raw_bits` bytes.
    pub raw_bits: u8,
    pub ones: u8,
    /// What it adds to the next byte's context: see [`kind`].
    pub kind: u8,
}

/// Where a byte stands in the partition.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub class: u8,
    pub rank: u8,
}

pub(super) struct Partition {
    pub classes: [Class; CLASSES],
    /// All bytes, class after class.
    pub members: [u8; 256],
    pub places: [Place; 256],
}

pub(super) static PARTITION: Partition = Partition::new();

impl Partition {
    const fn new() -> Self {
        let members = sorted_bytes();
        let mut classes = [Class { start: 0, raw_bits: 0, ones: 0, kind: 0 }; CLASSES];
        let mut places = [Place { class: 0, rank: 0 }; 256];
        let (mut class, mut start) = (0, 0);
        while start < 256 {
            let byte = members[start];
            let mut left = 1;
            while start + left < 256 && group(members[start + left]) == group(byte) {
                left += 1;
            }
            let raw_bits = left.trailing_zeros() as u8;
            let (ones, kind) = (byte.count_ones() as u8, kind(byte));
            classes[class] = Class { start: start as u8, raw_bits, ones, kind };
            let mut rank = 0;
            while rank < 1 << raw_bits {
                places[members[start] as usize] = Place { class: class as u8, rank };
                (start, rank) = (start + 1, rank + 1);
            }
            class += 1;
        }
        assert!(class == CLASSES);
        Self { classes, members, places }
    }
}

/// Whether a byte is all zeros, leans to zero, leans to one or is all ones. The last bit is the
/// nearest to the next byte, so it votes three times.
const fn kind(byte: u8) -> u8 {
    match byte {
        0x00 => 0,
        0xff => 3,
        _ => 1 + (byte.count_ones() + 2 * (byte as u32 & 1) > 4) as u8,
    }
}

const fn group(byte: u8) -> u32 {
    byte.count_ones() << 2 | (byte as u32 >> 7) << 1 | byte as u32 & 1
}

/// By group, then by the number of changes between neighbouring bits, then by value.
const fn sorted_bytes() -> [u8; 256] {
    const fn key(byte: u8) -> u32 {
        group(byte) << 3 | ((byte ^ byte >> 1) & 0x7f).count_ones()
    }
    let mut bytes = [0; 256];
    let mut len = 0;
    while len < 256 {
        let mut at = len;
        while at > 0 && key(bytes[at - 1]) > key(len as u8) {
            bytes[at] = bytes[at - 1];
            at -= 1;
        }
        bytes[at] = len as u8;
        len += 1;
    }
    bytes
}
