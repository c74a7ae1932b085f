//! Looking up with NEON, whose shuffle chooses among the 64 bytes of four vectors.
//!
//! ```text
//! table[p] = byte p of every entry
//! for each chunk of indices:
//!     for each p:  plane[p] = table[p] shuffled by the indices
//!     merge the planes into values
//! ```
#![allow(unsafe_code)]

use core::{arch::aarch64::*, array};

use bytemuck::cast;
use tansy_bits::{Backend, InstructionSet};

use crate::{Width, planes};

const TABLE_LEN: usize = 64;
const CHUNK_LEN: usize = 512;
/// The cost grows with the planes. On Neoverse cores eight are estimated to tie with plain loads.
const WIDEST: Width = Width::Four;

/// Looks up the first `indices`, if this kernel suits, and returns how many. It stops at a chunk
/// with an index that has no entry.
pub(super) fn look_up(
    backend: Backend,
    width: Width,
    entries: &[u8],
    indices: &[u8],
    values: &mut [u8],
) -> usize {
    let (stride, entry_count) = (width.bytes(), entries.len() / width.bytes());
    let suits = width <= WIDEST && entry_count <= TABLE_LEN && indices.len() >= CHUNK_LEN;
    if backend.instruction_set() != InstructionSet::Neon || !suits {
        return 0;
    }
    let mut tables = [[0; TABLE_LEN]; WIDEST.bytes()];
    for (index, entry) in entries.chunks(stride).enumerate() {
        tables.iter_mut().zip(entry).for_each(|(table, &byte)| table[index] = byte);
    }
    let (mut buffer, mut done) = ([[0; CHUNK_LEN]; WIDEST.bytes()], 0);
    let chunks = indices.as_chunks::<CHUNK_LEN>().0;
    for (indices, values) in chunks.iter().zip(values.chunks_exact_mut(stride * CHUNK_LEN)) {
        if usize::from(indices.iter().copied().fold(0, u8::max)) >= entry_count {
            break;
        }
        for (plane, table) in buffer[..stride].iter_mut().zip(&tables) {
            // SAFETY: the back end proves that the CPU has NEON.
            unsafe { shuffle(table, indices, plane) };
        }
        planes::merge(backend, stride, buffer[..stride].as_flattened(), values)
            .expect("a chunk is as long as its planes");
        done += CHUNK_LEN;
    }
    done
}

#[inline(never)]
#[target_feature(enable = "neon")]
fn shuffle(table: &[u8; TABLE_LEN], indices: &[u8; CHUNK_LEN], plane: &mut [u8; CHUNK_LEN]) {
    let [a, b, c, d] = cast(*table);
    for (to, &from) in plane.as_chunks_mut::<64>().0.iter_mut().zip(indices.as_chunks::<64>().0) {
        let from: [uint8x16_t; 4] = cast(from);
        *to = cast(array::from_fn::<_, 4, _>(|i| vqtbl4q_u8(uint8x16x4_t(a, b, c, d), from[i])));
    }
}
