//! Threads that last for one call, and the working memory that outlasts them.
//!
//! A pool would save starting them, but its threads do not survive `fork`, and a caller that waits
//! for one pool from inside another can deadlock.

use alloc::vec::Vec;
use core::num::NonZero;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

/// Memory bandwidth runs out long before this; it keeps a wild request from exhausting the system.
const MAX_THREADS: usize = 256;

/// The working memory `W` of each thread, made when it is first needed.
#[derive(Debug)]
pub(crate) struct Workers<W> {
    threads: usize,
    workers: Vec<W>,
}

impl<W: Default> Workers<W> {
    pub(crate) fn new(threads: usize) -> Self {
        let threads = match threads {
            0 => thread::available_parallelism().map_or(1, NonZero::get),
            threads => threads,
        };
        Self { threads: threads.min(MAX_THREADS), workers: Vec::new() }
    }

    pub(crate) fn is_threaded(&self) -> bool {
        self.threads > 1
    }

    /// Two or more workers for `jobs` jobs, or `None` if the caller should work alone.
    pub(crate) fn for_jobs(&mut self, jobs: usize) -> Option<&mut [W]> {
        let count = Some(self.threads.min(jobs)).filter(|&count| count > 1)?;
        self.workers.resize_with(count.max(self.workers.len()), W::default);
        Some(&mut self.workers[..count])
    }
}

impl<W: Default> Default for Workers<W> {
    fn default() -> Self {
        Self::new(1)
    }
}

/// Runs `work` on a thread for each worker. Where the system will not start one, the others take
/// its jobs.
pub(super) fn run<W: Send>(workers: &mut [W], work: impl Fn(&mut W) + Sync) {
    let (own, others) = workers.split_at_mut(1);
    thread::scope(|scope| {
        for worker in others {
            let builder = thread::Builder::new().name("tansy".into());
            if builder.spawn_scoped(scope, || work(worker)).is_err() {
                break;
            }
        }
        work(&mut own[0]);
    });
}

/// A panic reaches the caller through the scope; the other threads only need to wind down.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The next job. As a function, it frees the queue before a `while let` enters its body.
pub(super) fn take<I: Iterator>(queue: &Mutex<I>) -> Option<I::Item> {
    lock(queue).next()
}
