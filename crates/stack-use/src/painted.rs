//! Runs a job on a stack that is filled with one value, and finds the deepest byte that changed.
#![allow(unsafe_code)]

use std::{ffi::c_void, mem::MaybeUninit, ptr};

const PAINT: u8 = 0xA5;
/// A multiple of every page size in use.
const PAGE_LEN: usize = 1 << 16;
const PAGES: usize = 32;

#[derive(Clone)]
#[repr(align(65536))]
struct Page([u8; PAGE_LEN]);

type Job<'a> = &'a mut (dyn FnMut() + Send);

/// The bytes of stack that `job` takes beyond what a thread needs to start.
pub fn stack_use(job: Job) -> usize {
    depth(job).saturating_sub(depth(&mut || ()))
}

fn depth(mut job: Job) -> usize {
    extern "C" fn start(job: *mut c_void) -> *mut c_void {
        // SAFETY: this points to the `Job` of `depth`, which waits for the thread to end.
        unsafe { (*job.cast::<Job>())() };
        ptr::null_mut()
    }
    let mut stack = vec![Page([PAINT; PAGE_LEN]); PAGES];
    let (mut attributes, mut thread) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: each call's result is checked before its output is used, and the thread is joined
    // while `stack` and `job` are alive.
    unsafe {
        let (attributes, base) = (attributes.as_mut_ptr(), stack.as_mut_ptr().cast());
        assert_eq!(libc::pthread_attr_init(attributes), 0);
        assert_eq!(libc::pthread_attr_setstack(attributes, base, PAGES * PAGE_LEN), 0);
        let job = (&raw mut job).cast();
        assert_eq!(libc::pthread_create(thread.as_mut_ptr(), attributes, start, job), 0);
        assert_eq!(libc::pthread_join(thread.assume_init(), ptr::null_mut()), 0);
        libc::pthread_attr_destroy(attributes);
    }
    let untouched = stack.iter().flat_map(|page| &page.0).take_while(|&&byte| byte == PAINT);
    PAGES * PAGE_LEN - untouched.count()
}

#[test]
fn an_array_of_known_size_is_measured() {
    let bytes = stack_use(&mut || {
        std::hint::black_box(&mut [0u8; 40_000]);
    });
    assert!((39_000..42_000).contains(&bytes), "{bytes}");
}
