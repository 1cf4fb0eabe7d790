//! `programs/register_machine.sll` in Rust, with arrays for its code and registers.

use Instruction::{Add, Decrement, Halt, Jump, JumpIfBelow, JumpIfZero, Move, Set, Subtract};
use Register::{A, B, C, D, E};

#[derive(Clone, Copy)]
enum Register {
    A,
    B,
    C,
    D,
    E,
}

#[derive(Clone, Copy)]
enum Instruction {
    Set(Register, u64),
    Move(Register, Register),
    Add(Register, Register),
    Subtract(Register, Register),
    Decrement(Register),
    JumpIfBelow(Register, Register, usize),
    JumpIfZero(Register, usize),
    Jump(usize),
    Halt(Register),
}

fn run(code: &[Instruction], mut regs: [u64; 5]) -> u64 {
    let mut pc = 0;
    loop {
        pc += 1;
        match code[pc - 1] {
            Set(r, n) => regs[r as usize] = n,
            Move(r, s) => regs[r as usize] = regs[s as usize],
            Add(r, s) => regs[r as usize] = regs[r as usize].wrapping_add(regs[s as usize]),
            Subtract(r, s) => regs[r as usize] = regs[r as usize].wrapping_sub(regs[s as usize]),
            Decrement(r) => regs[r as usize] = regs[r as usize].wrapping_sub(1),
            JumpIfBelow(r, s, target) if regs[r as usize] < regs[s as usize] => pc = target,
            JumpIfZero(r, target) if regs[r as usize] == 0 => pc = target,
            JumpIfBelow(..) | JumpIfZero(..) => {}
            Jump(target) => pc = target,
            Halt(r) => return regs[r as usize],
        }
    }
}

pub fn fibonacci(n: u64) -> u64 {
    #[rustfmt::skip]
    let code = [
        Set(C, 1), Set(E, 1_000_000_007),
        JumpIfZero(A, 11),
        Move(D, B), Add(D, C), JumpIfBelow(D, E, 7), Subtract(D, E),
        Move(B, C), Move(C, D), Decrement(A), Jump(2),
        Halt(B),
    ];
    run(std::hint::black_box(&code), [n, 0, 0, 0, 0])
}
