//! Text of the digits 0 and 1, to and from one bit each, the first digit highest.

use alloc::vec::Vec;

const ZEROS: u64 = u64::from_ne_bytes([b'0'; 8]);
const LOW_BITS: u64 = u64::from_ne_bytes([1; 8]);
/// A product with this moves bit `8i` to bit `63 - i`, and bit `i` of a byte to bit `63 - 8i`.
const MIRROR: u64 = 0x8040_2010_0804_0201;

pub(crate) fn is_digits(text: &[u8]) -> bool {
    let all_digits = |chunk: &[u8]| chunk.iter().fold(0, |other, byte| other | (byte ^ b'0')) <= 1;
    !text.is_empty() && text.chunks(256).all(all_digits)
}

pub(crate) fn pack(digits: &[u8], packed: &mut Vec<u8>) {
    let pack = |eight: &[u8; 8]| {
        ((u64::from_le_bytes(*eight) & LOW_BITS).wrapping_mul(MIRROR) >> 56) as u8
    };
    let (whole, rest) = digits.as_chunks();
    packed.clear();
    packed.extend(whole.iter().map(pack));
    if !rest.is_empty() {
        packed.push(pack(&core::array::from_fn(|i| rest.get(i).copied().unwrap_or(0))));
    }
}

pub(crate) fn unpack(packed: &[u8], digits: &mut [u8]) {
    let unpack =
        |byte: u8| (u64::from(byte).wrapping_mul(MIRROR) >> 7 & LOW_BITS | ZEROS).to_le_bytes();
    let (whole, rest) = digits.as_chunks_mut();
    whole.iter_mut().zip(packed).for_each(|(eight, &byte)| *eight = unpack(byte));
    if let Some(&byte) = packed.get(whole.len()) {
        rest.copy_from_slice(&unpack(byte)[..rest.len()]);
    }
}
