//! A line on the terminal while a long search runs.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use sll_core::internals::compile::Compiler;
use sll_core::internals::lang::Entry;
use sll_core::internals::search::default_budget;

/// A quicker search shows nothing.
const PATIENCE: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

/// Runs `work`, which searches `entry`, and erases the line afterwards.
pub fn watch<R>(
    compiler: &mut Compiler,
    entry: &Entry,
    work: impl FnOnce(&mut Compiler) -> R,
) -> R {
    if !io::stderr().is_terminal() {
        return work(compiler);
    }
    let meter = Arc::new(AtomicUsize::new(0));
    compiler.search.notes.meter = Some(meter.clone());
    let budget = entry.settings.budget.unwrap_or(default_budget(entry.settings.strategy));
    let (name, began) = (&entry.name, Instant::now());
    let line = move || {
        let spent = meter.load(Ordering::Relaxed) as f64 / budget.max(1) as f64;
        let (percent, seconds) = (100.0 * spent.min(1.0), began.elapsed().as_secs_f64());
        format!("searching `{name}`: {percent:3.0}% of the budget, {seconds:.1} s")
    };
    thread::scope(|scope| {
        let (_working, finished) = mpsc::channel::<()>();
        scope.spawn(move || {
            let (mut wait, mut width) = (PATIENCE, 0);
            while finished.recv_timeout(wait) == Err(mpsc::RecvTimeoutError::Timeout) {
                let line = line();
                let _ = write!(io::stderr(), "\r{line}");
                (wait, width) = (TICK, line.len());
            }
            if width > 0 {
                let _ = write!(io::stderr(), "\r{:width$}\r", "");
            }
        });
        work(compiler)
    })
}
