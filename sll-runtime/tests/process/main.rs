//! What belongs to the whole process: the pool's memory and the stack's settings. These tests take
//! turns.

#![cfg(not(any(miri, target_family = "wasm")))]

mod ledger;
mod memory;
mod stack;

use std::sync::{Mutex, PoisonError};

/// Runs `test` alone, on a thread with a small stack, and waits until that thread is quite gone.
fn alone(test: fn()) {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}
