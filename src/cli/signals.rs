//! Ctrl-C and SIGTERM end the process at once, unless a file is being written: then they ask its job to stop.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// The exit status after either signal.
pub const INTERRUPTED: u8 = 130;

#[cfg(not(windows))]
const STOPS: [i32; 2] = [SIGINT, SIGTERM];
/// Windows sends no SIGTERM of its own. Another program asks a job to stop with Ctrl-Break.
#[cfg(windows)]
const STOPS: [i32; 3] = [SIGINT, SIGTERM, signal_hook::consts::SIGBREAK];

static IDLE: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(true.into()));
static CANCEL: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let cancel = Arc::default();
    // Should a handler be refused, its signal kills the process, and the trace keeps what was flushed.
    for signal in STOPS {
        let _ = flag::register_conditional_shutdown(signal, INTERRUPTED.into(), Arc::clone(&IDLE));
        let _ = flag::register(signal, Arc::clone(&cancel));
    }
    // Once this is caught, a write past the file-size limit fails like one to a full disk.
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
    cancel
});

pub fn install() {
    LazyLock::force(&CANCEL);
}

/// Runs `job`, during which a signal only sets the flag that it is given.
pub fn deferred<T>(job: impl FnOnce(&'static AtomicBool) -> T) -> T {
    CANCEL.store(false, Ordering::SeqCst);
    IDLE.store(false, Ordering::SeqCst);
    let result = job(&CANCEL);
    IDLE.store(true, Ordering::SeqCst);
    result
}
