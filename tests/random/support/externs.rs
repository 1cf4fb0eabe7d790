//! The Rust that generated entries reach, and that runs them.

use std::fmt;
use std::io::Write;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

static LIVE: AtomicIsize = AtomicIsize::new(0);

/// Counts its instances, so that a leak or a double drop shows.
pub struct Token(u8);

pub fn token(number: u8) -> Token {
    LIVE.fetch_add(1, Relaxed);
    Token(number)
}

pub fn weight(token: &Token) -> u8 {
    token.0
}

/// It is not `Clone`.
pub struct Person(String);

pub fn person(name: &str) -> Person {
    Person(name.to_owned())
}

pub fn name(person: &Person) -> &str {
    &person.0
}

pub fn second<'a>(_: &str, person: &'a Person) -> &'a Person {
    person
}

pub fn alike<'a>(_: &Person, text: &'a str) -> &'a str {
    text
}

impl fmt::Debug for Person {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

pub fn same(number: i64) -> i64 {
    number
}

pub fn echo<T: Clone>(items: &[T]) -> Vec<T> {
    items.to_vec()
}

pub fn cycled<T: Clone>(items: &[T], times: usize) -> Vec<T> {
    (0..times).flat_map(|_| items).cloned().collect()
}

impl Clone for Token {
    fn clone(&self) -> Self {
        token(self.0)
    }
}

impl Drop for Token {
    fn drop(&mut self) {
        LIVE.fetch_sub(1, Relaxed);
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

/// Prints a line that starts with the label before the run, so that a crash or a hang has a name.
pub fn report(label: &str, stack: usize, run: fn() -> String) {
    print!("{label}\t");
    std::io::stdout().flush().unwrap();
    let before = LIVE.load(Relaxed);
    let thread = std::thread::Builder::new().stack_size(stack);
    let shown = thread.spawn(run).unwrap().join().unwrap_or_else(|_| "panic".to_owned());
    match LIVE.load(Relaxed) - before {
        0 => println!("{shown}"),
        leaked => println!("{shown}, leaking {leaked}"),
    }
}
