//! Counting a sample, without missing a byte value.
//!
//! ```text
//! for each group of four lines:   count one of them, four times over
//! for each line:                  count the bytes whose value the sample lacks
//! ```
//!
//! The second loop reads everything, but only asks whether a byte is in a set. Vectors answer that
//! for a line in a few instructions, and the answer is nearly always yes.

cfg_if! {
    if #[x86] {
        mod x86;
    } else if #[neon] {
        mod neon;
    }
}

use tansy_bits::{Backend, cfg_if};

use super::{count, scalar::count_plainly};

const LINE: usize = 64;
type Line = [u8; LINE];
const LINES_A_GROUP: usize = 4;
/// The sample of this many groups is gathered at a time.
const GROUPS: usize = 64;

/// Which line of a group is counted. Multiples of the golden ratio fall in step with no record or row.
#[inline(always)]
fn sampled_line(group: usize) -> usize {
    (((group % GROUPS) as u32).wrapping_mul(0x9E37_79B9) >> 30) as usize
}

/// Sets `counts`, which are zero, to an estimate that is zero only for the values that `data` lacks.
pub(super) fn estimate(backend: Backend, data: &[u8], counts: &mut [u64; 256]) {
    let (groups, _) = data.as_chunks::<LINE>().0.as_chunks::<LINES_A_GROUP>();
    for groups in groups.chunks(GROUPS) {
        let mut sample = [[0; LINE]; GROUPS];
        backend.run(
            #[inline(always)]
            || {
                for (index, (line, group)) in sample.iter_mut().zip(groups).enumerate() {
                    *line = group[sampled_line(index)];
                }
            },
        );
        count(backend, sample[..groups.len()].as_flattened(), counts);
    }
    let missing = backend.run(
        #[inline(always)]
        || {
            counts.iter_mut().for_each(|count| *count *= LINES_A_GROUP as u64);
            counts.each_ref().map(|&count| u8::from(count == 0))
        },
    );
    let lines = groups.as_flattened();
    if missing != [0; 256] {
        count_missing(backend, &missing, lines, counts);
    }
    count_plainly(&data[LINE * lines.len()..], counts);
}

/// Counts the bytes for which `missing` has a 1.
#[allow(unused_variables, reason = "where there is no vector kernel")]
fn count_missing(backend: Backend, missing: &[u8; 256], lines: &[Line], counts: &mut [u64; 256]) {
    cfg_if! {
        if #[x86] {
            if let Some(x86) = x86::X86::new(backend) {
                return x86.count_missing(missing, lines, counts);
            }
        } else if #[neon] {
            if let Some(neon) = neon::Neon::new(backend) {
                return neon.count_missing(missing, lines, counts);
            }
        }
    }
    for (index, group) in lines.as_chunks::<LINES_A_GROUP>().0.iter().enumerate() {
        for other in 1..LINES_A_GROUP {
            for bytes in group[(sampled_line(index) + other) % LINES_A_GROUP].as_chunks::<16>().0 {
                if bytes.iter().fold(0, |any, &byte| any | missing[usize::from(byte)]) != 0 {
                    count_few(missing, bytes, counts);
                }
            }
        }
    }
}

#[cold]
fn count_few(missing: &[u8; 256], bytes: &[u8; 16], counts: &mut [u64; 256]) {
    for &byte in bytes {
        counts[usize::from(byte)] += u64::from(missing[usize::from(byte)]);
    }
}
