//! Keeps signals from leaving a temporary file behind.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

static DOOMED: Mutex<Option<PathBuf>> = Mutex::new(None);

/// The file to delete if a signal ends the program.
///
/// The program does not end while the guard is held, so a file can be created or renamed, and the
/// fact recorded, in one step. If a signal has come already, this ends the program instead.
pub fn doomed_file() -> MutexGuard<'static, Option<PathBuf>> {
    let guard = DOOMED.lock().unwrap_or_else(PoisonError::into_inner);
    #[cfg(unix)]
    unix::end_if_signalled(guard.as_deref());
    guard
}

/// Sets up what must hold even if no temporary file is ever made.
pub fn prepare() {
    #[cfg(unix)]
    unix::prepare();
}

#[cfg(unix)]
mod unix {
    use std::ffi::c_int;
    use std::path::Path;
    use std::sync::atomic::{AtomicUsize, Ordering};
    use std::sync::{Arc, LazyLock, mpsc};
    use std::{fs, process, thread};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ};
    use signal_hook::iterator::Signals;
    use signal_hook::{flag, low_level};

    use crate::system;

    /// The signal that came, or 0. The handler itself sets it, because Ctrl-C also ends whatever
    /// feeds our pipe: the main thread may see the input end, and go to keep a short file, before
    /// the watching thread wakes.
    static RECEIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(watch);

    pub fn prepare() {
        // A write past `ulimit -f` is then an ordinary error, where by default it kills the program.
        let _ = flag::register(SIGXFSZ, Arc::default());
        if is_init() {
            LazyLock::force(&RECEIVED);
        }
    }

    /// Process 1, as in a container, gets only the signals that it handles, and cannot die of one.
    fn is_init() -> bool {
        process::id() == 1
    }

    pub fn end_if_signalled(doomed: Option<&Path>) {
        let signal = RECEIVED.load(Ordering::SeqCst) as c_int;
        if signal != 0 {
            if let Some(path) = doomed {
                let _ = fs::remove_file(path);
            }
            // Dying of the signal, not exiting, is what tells a shell to stop its loop.
            if !is_init() {
                let _ = low_level::emulate_default_handler(signal);
            }
            process::exit(128 + signal);
        }
    }

    /// Starts a thread that waits for signals, since the main one may be blocked in a read.
    /// If there can be no thread, signals keep their default action.
    fn watch() -> Arc<AtomicUsize> {
        let received = Arc::<AtomicUsize>::default();
        let (send, receive) = mpsc::channel::<Signals>();
        let watcher = thread::Builder::new().spawn(move || {
            if let Ok(mut signals) = receive.recv() {
                signals.forever().for_each(|_| drop(super::doomed_file()));
            }
        });
        if let (Ok(_), Ok(signals)) = (watcher, Signals::new([0; 0])) {
            for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU] {
                // What our parent had us ignore stays ignored.
                if !system::is_ignored(signal) {
                    let _ = flag::register_usize(signal, Arc::clone(&received), signal as usize);
                    let _ = signals.add_signal(signal);
                }
            }
            let _ = send.send(signals);
        }
        received
    }
}
