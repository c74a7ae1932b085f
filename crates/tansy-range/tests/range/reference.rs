//! The format of docs/format/range.md, on one long number that is never shifted out.

/// Adds with a real carry, so bytes that the coder wrongly took for final would show.
#[derive(Clone)]
struct Number(Vec<u8>);

impl Number {
    fn plus(&self, mut carry: u128) -> Self {
        let mut digits = self.0.clone();
        for digit in digits.iter_mut().rev() {
            carry += u128::from(*digit);
            (*digit, carry) = (carry as u8, carry >> 8);
        }
        assert_eq!(carry, 0);
        Self(digits)
    }
}

/// The message for these steps of (start, frequency, precision), and the number of cuts.
pub fn encode(steps: &[(u32, u32, u32)]) -> (Vec<u8>, u64) {
    let (mut low, mut range, mut cuts) = (Number(vec![0; 8]), u128::from(u64::MAX), 0);
    if steps.is_empty() {
        return (Vec::new(), 0);
    }
    // What the last step's shifts multiplied the range by.
    let mut scale = 1;
    for &(start, frequency, precision) in steps {
        let early = range / scale / (1 << precision);
        let unit = if early >= 1 << 16 { early * scale } else { range / (1 << precision) };
        scale = 1;
        (low, range) = (low.plus(unit * u128::from(start)), unit * u128::from(frequency));
        loop {
            let top = low.0.len() - 8;
            if low.0[..=top] == low.plus(range).0[..=top] {
                low.0.push(0);
                (range, scale) = (range * 256, scale * 256);
            } else if range < 1 << 32 {
                let rest = low.0[top + 1..].iter().fold(0, |sum, &d| sum * 256 + u128::from(d));
                let below = (1 << 56) - rest;
                cuts += 1;
                if range - below > below {
                    (low, range) = (low.plus(below), range - below);
                } else {
                    range = below - scale;
                }
            } else {
                break;
            }
        }
    }
    // The shortest prefix whose every continuation is inside.
    let (len, end) = (low.0.len(), low.plus(range));
    for open in (0..8).rev() {
        let mut least = low.plus((1 << (8 * open)) - 1);
        least.0[len - open..].fill(0);
        if least.plus((1 << (8 * open)) - 1).0 < end.0 {
            return (least.0[..len - open].to_vec(), cuts);
        }
    }
    unreachable!("the range is not empty")
}
