//! The most memory that a call holds at once.
//!
//! Every call goes on to the system's allocator as it came. Counting allocators that turn `realloc`
//! into a copy, or clear zeroed pages by hand, would slow the peers that allocate.

#![allow(unsafe_code, reason = "an allocator")]

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
};

thread_local! {
    /// The bytes that this thread has gained since the measurement began: now, and at most.
    static HELD: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
}

/// Runs `work`, and says by how many bytes this thread's heap grew at most.
pub fn peak<T>(work: impl FnOnce() -> T) -> (T, usize) {
    HELD.set((0, 0));
    let value = work();
    (value, HELD.get().1.unsigned_abs())
}

fn count(freed: usize, taken: usize) {
    let (now, most) = HELD.get();
    let now = now.wrapping_add_unsigned(taken).wrapping_sub_unsigned(freed);
    HELD.set((now, most.max(now)));
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: each method is the system's, and counting neither allocates nor panics.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(0, layout.size());
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(0, layout.size());
        // SAFETY: likewise.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, len: usize) -> *mut u8 {
        count(layout.size(), len);
        // SAFETY: likewise.
        unsafe { System.realloc(block, layout, len) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(layout.size(), 0);
        // SAFETY: likewise.
        unsafe { System.dealloc(block, layout) }
    }
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;

    #[test]
    fn the_peak_is_what_was_held_at_once() {
        let ((), peak) = super::peak(|| {
            drop(black_box(vec![0_u8; 700]));
            let mut grown = black_box(vec![1_u8; 100]);
            grown.reserve_exact(500);
            black_box((&grown, &vec![0_u8; 300]));
        });
        assert_eq!(peak, 900);
    }
}
