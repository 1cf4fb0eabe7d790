//! `programs/queens.sll` with `Rc`.

use super::rc_list::List;

fn safe(queen: i64, board: &List<i64>) -> bool {
    board.iter().zip(1..).all(|(&q, gap)| queen != q && queen != q + gap && queen != q - gap)
}

pub fn run(n: i64) -> i64 {
    let mut boards = List::cons(List::NIL, List::NIL);
    for _ in 0..n {
        let mut found = List::NIL;
        for board in boards.iter() {
            for queen in (1..=n).rev().filter(|&queen| safe(queen, board)) {
                found = List::cons(List::cons(queen, board.clone()), found);
            }
        }
        boards = found;
    }
    boards.iter().count() as i64
}
