//! What every part of vvlc shares: its [`Error`], its random [`Stream`]s and its way to [`lock`].
//!
//! An error is taken to be read by a person, so it is a whole message and no tree of causes.
#![deny(missing_docs)]

mod error;
mod stream;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use error::{Error, ErrorKind, Result};
pub use stream::Stream;

/// Locks `mutex` also after a panic on another thread, which reaches the caller when that thread is joined.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
