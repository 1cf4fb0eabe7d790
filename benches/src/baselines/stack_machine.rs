//! `programs/stack_machine.sll` in Rust, with arrays for its code, stack and locals.

use Op::{Add, Jump, JumpIfZero, Less, Load, Mul, Push, Return, Shr, Store, Xor};

#[derive(Clone, Copy)]
enum Op {
    Push(u64),
    Load(usize),
    Store(usize),
    Add,
    Mul,
    Xor,
    Shr,
    Less,
    JumpIfZero(usize),
    Jump(usize),
    Return,
}

fn combine(stack: &mut Vec<u64>, operation: impl Fn(u64, u64) -> u64) -> Option<()> {
    let b = stack.pop()?;
    stack.last_mut().map(|a| *a = operation(*a, b))
}

fn run(code: &[Op], locals: &mut [u64]) -> Option<u64> {
    let (mut pc, mut stack) = (0, Vec::new());
    loop {
        pc += 1;
        match code[pc - 1] {
            Push(n) => stack.push(n),
            Load(index) => stack.push(locals[index]),
            Store(index) => locals[index] = stack.pop()?,
            Add => combine(&mut stack, u64::wrapping_add)?,
            Mul => combine(&mut stack, u64::wrapping_mul)?,
            Xor => combine(&mut stack, |a, b| a ^ b)?,
            Shr => combine(&mut stack, |a, b| a >> (b % 64))?,
            Less => combine(&mut stack, |a, b| u64::from(a < b))?,
            JumpIfZero(target) => pc = if stack.pop()? == 0 { target } else { pc },
            Jump(target) => pc = target,
            Return => return stack.pop(),
        }
    }
}

pub fn checksum(n: u64) -> u64 {
    #[rustfmt::skip]
    let code = [
        Load(1), Load(0), Less, JumpIfZero(19),
        Load(2), Load(1), Load(1), Push(3), Shr, Xor, Push(2_654_435_761), Mul, Xor, Store(2),
        Load(1), Push(1), Add, Store(1), Jump(0),
        Load(2), Return,
    ];
    run(std::hint::black_box(&code), &mut [n, 0, 0]).expect("the stack is never empty")
}
