/// Whether a strand holds the TATA box.
pub fn has_tata_box(strand: &[u8]) -> bool {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt};
    rt::locals!(text, window, byte, rest, state, rest2, next);
    let mut text = strand;
    'compare: while let [byte, ref rest @ ..] = *rt::scan::after(
        text,
        rt::scan::seek(
            text,
            b"______",
            |window| {
                (((((rt::scan::at(window, 0usize) == 84u8)
                    & (rt::scan::at(window, 1usize) == 65u8))
                    & (rt::scan::at(window, 2usize) == 84u8))
                    & (rt::scan::at(window, 3usize) == 65u8))
                    & (rt::scan::at(window, 4usize) == 65u8))
                    & (rt::scan::at(window, 5usize) == 65u8)
            },
        ),
    ) {
        if byte != 84u8 {
            text = rt::scan::after(rest, rt::scan::run_until(rest, |byte| byte == 84u8));
            continue;
        }
        let mut state = 0u8;
        let mut rest = rest;
        while let [byte, ref rest2 @ ..] = *rest {
            let next = rt::scan::next_packed(
                &[511305630u64, 509683590u64, 3146496u64],
                rt::scan::class(
                    b"\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\x01\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\x02\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0",
                    byte,
                ),
                state,
            );
            if next == 30u8 {
                if rt::scan::is_in_class(
                    b"1000001000001000001000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000",
                    state,
                ) {
                    text = rest2;
                    continue 'compare;
                } else if byte == 65u8 {
                    return true;
                } else {
                    text = rest2;
                    continue 'compare;
                }
            }
            state = next;
            rest = rest2;
        }
        return false;
    }
    false
}
