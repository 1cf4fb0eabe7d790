#[derive(Debug, PartialEq)]
#[derive(::sll_runtime::__private::Clone)]
pub enum Token {
    Number(u64),
    /// Where the name stands in the text, in bytes.
    Name { start: usize, end: usize },
    Operator(char),
    Arrow,
    Stray { at: usize },
}
::sll_runtime::__private::node!(Local[] [Token] [] Arrow);

pub fn tokenize(text: &str) -> Vec<Token> {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt, Some, Vec, u64};
    rt::locals!(
        out, list, at, c, cs, at2, cs2, at3, c2, cs3, at4, value, n, at5, end, n2, end2
    );
    let mut out: Vec<Token> = Vec::new();
    let mut list = text;
    let mut at = 0usize;
    'tokens_code_located: while let Some((c, cs)) = rt::split_char(list) {
        let at2 = at.wrapping_add(c.len_utf8());
        if c == '#' {
            let mut cs2 = cs;
            let mut at3 = at2;
            while let Some((c2, cs3)) = rt::split_char(cs2) {
                let at4 = at3.wrapping_add(c2.len_utf8());
                if c2 == '\n' {
                    list = cs3;
                    at = at4;
                    continue 'tokens_code_located;
                }
                cs2 = cs3;
                at3 = at4;
            }
            return out;
        }
        let mut c = c;
        let mut cs = cs;
        let mut at2 = at2;
        let mut at3 = at;
        let (mut cs, mut at2, mut end2) = 'name_comment_located: {
            let (mut cs, mut at2, mut n2) = 'number_comment_located: {
                let (mut cs, mut at2) = 'tokens_code_located_2: loop {
                    match rt::scan::class(
                        b"0000000001100000000000000000000010000000444402043333333333000400000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000",
                        c,
                    ) {
                        b'1' => {
                            list = cs;
                            at = at2;
                            continue 'tokens_code_located;
                        }
                        b'2' => {
                            let Some((c2, cs2)) = rt::split_char(cs) else {
                                out.push(Token::Operator(c));
                                return out;
                            };
                            let at4 = at2.wrapping_add(c2.len_utf8());
                            match c2 {
                                '#' => break (cs2, at4),
                                '>' => {
                                    out.push(Token::Arrow);
                                    list = cs2;
                                    at = at4;
                                    continue 'tokens_code_located;
                                }
                                _ => {
                                    out.push(Token::Operator(c));
                                    c = c2;
                                    cs = cs2;
                                    at3 = at2;
                                    at2 = at4;
                                }
                            }
                        }
                        b'3' => {
                            let value = (c as u64) - 48u64;
                            let mut cs2 = cs;
                            let mut at4 = at2;
                            let mut n = value;
                            while let Some((c2, cs3)) = rt::split_char(cs2) {
                                let at5 = at4.wrapping_add(c2.len_utf8());
                                match c2 {
                                    '#' => break 'number_comment_located (cs3, at5, n),
                                    '0'..='9' => {
                                        cs2 = cs3;
                                        at4 = at5;
                                        n = n
                                            .saturating_mul(10u64)
                                            .saturating_add((c2 as u64) - 48u64);
                                    }
                                    _ => {
                                        out.push(Token::Number(n));
                                        c = c2;
                                        cs = cs3;
                                        at2 = at5;
                                        at3 = at4;
                                        continue 'tokens_code_located_2;
                                    }
                                }
                            }
                            out.push(Token::Number(n));
                            return out;
                        }
                        b'4' => {
                            out.push(Token::Operator(c));
                            list = cs;
                            at = at2;
                            continue 'tokens_code_located;
                        }
                        _ => {
                            if !c.is_alphabetic() {
                                out.push(Token::Stray { at: at3 });
                                list = cs;
                                at = at2;
                                continue 'tokens_code_located;
                            }
                            let value = at3.wrapping_add(c.len_utf8());
                            let mut cs2 = cs;
                            let mut at4 = at2;
                            let mut end = value;
                            while let Some((c2, cs3)) = rt::split_char(cs2) {
                                let at5 = at4.wrapping_add(c2.len_utf8());
                                if c2 == '#' {
                                    break 'name_comment_located (cs3, at5, end);
                                }
                                if c2.is_alphanumeric() {
                                    cs2 = cs3;
                                    end = at4.wrapping_add(c2.len_utf8());
                                    at4 = at5;
                                } else {
                                    if c2 != '_' {
                                        out.push(Token::Name { start: at3, end });
                                        c = c2;
                                        cs = cs3;
                                        at2 = at5;
                                        at3 = at4;
                                        continue 'tokens_code_located_2;
                                    }
                                    cs2 = cs3;
                                    end = at4.wrapping_add(1usize);
                                    at4 = at5;
                                }
                            }
                            out.push(Token::Name { start: at3, end });
                            return out;
                        }
                    }
                };
                while let Some((c2, cs2)) = rt::split_char(cs) {
                    let at4 = at2.wrapping_add(c2.len_utf8());
                    if c2 == '\n' {
                        out.push(Token::Operator(c));
                        list = cs2;
                        at = at4;
                        continue 'tokens_code_located;
                    }
                    cs = cs2;
                    at2 = at4;
                }
                out.push(Token::Operator(c));
                return out;
            };
            while let Some((c, cs2)) = rt::split_char(cs) {
                let at4 = at2.wrapping_add(c.len_utf8());
                if c == '\n' {
                    out.push(Token::Number(n2));
                    list = cs2;
                    at = at4;
                    continue 'tokens_code_located;
                }
                cs = cs2;
                at2 = at4;
            }
            out.push(Token::Number(n2));
            return out;
        };
        while let Some((c, cs2)) = rt::split_char(cs) {
            let at4 = at2.wrapping_add(c.len_utf8());
            if c == '\n' {
                out.push(Token::Name {
                    start: at3,
                    end: end2,
                });
                list = cs2;
                at = at4;
                continue 'tokens_code_located;
            }
            cs = cs2;
            at2 = at4;
        }
        out.push(Token::Name {
            start: at3,
            end: end2,
        });
        return out;
    }
    out
}

/// Stops reading at the first stray character, and makes no token on the way.
pub fn first_stray(text: &str) -> Option<usize> {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt, None, Some};
    rt::locals!(list, at, c, cs, at2, test, at3, c2, cs2, at4, cs3, at5);
    let mut list = text;
    let mut at = 0usize;
    'first_stray_find_tokens: while let Some((c, cs)) = rt::split_char(list) {
        let at2 = at.wrapping_add(c.len_utf8());
        let test = c == '#';
        let (mut cs, mut at2) = 'first_stray_find_tokens_2: {
            if test {
                break 'first_stray_find_tokens_2 (cs, at2);
            }
            let mut c = c;
            let mut cs = cs;
            let mut at2 = at2;
            let mut at3 = at;
            'first_stray_find_tokens_3: loop {
                match rt::scan::class(
                    b"0000000003300000000000000000000030000000333301032222222222000300000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000",
                    c,
                ) {
                    b'1' => {
                        let Some((c2, cs2)) = rt::split_char(cs) else {
                            return None;
                        };
                        let at4 = at2.wrapping_add(c2.len_utf8());
                        match c2 {
                            '#' => break 'first_stray_find_tokens_2 (cs2, at4),
                            '>' => {
                                list = cs2;
                                at = at4;
                                continue 'first_stray_find_tokens;
                            }
                            _ => {
                                c = c2;
                                cs = cs2;
                                at3 = at2;
                                at2 = at4;
                            }
                        }
                    }
                    b'2' => {
                        let mut cs2 = cs;
                        let mut at4 = at2;
                        while let Some((c2, cs3)) = rt::split_char(cs2) {
                            let at5 = at4.wrapping_add(c2.len_utf8());
                            match c2 {
                                '#' => break 'first_stray_find_tokens_2 (cs3, at5),
                                '0'..='9' => {
                                    cs2 = cs3;
                                    at4 = at5;
                                }
                                _ => {
                                    c = c2;
                                    cs = cs3;
                                    at2 = at5;
                                    at3 = at4;
                                    continue 'first_stray_find_tokens_3;
                                }
                            }
                        }
                        return None;
                    }
                    b'3' => {
                        list = cs;
                        at = at2;
                        continue 'first_stray_find_tokens;
                    }
                    _ => {
                        if !c.is_alphabetic() {
                            return Some(at3);
                        }
                        let mut cs2 = cs;
                        let mut at4 = at2;
                        while let Some((c2, cs3)) = rt::split_char(cs2) {
                            let at5 = at4.wrapping_add(c2.len_utf8());
                            if c2 == '#' {
                                break 'first_stray_find_tokens_2 (cs3, at5);
                            }
                            if c2.is_alphanumeric() {
                                cs2 = cs3;
                                at4 = at5;
                            } else {
                                if c2 != '_' {
                                    c = c2;
                                    cs = cs3;
                                    at2 = at5;
                                    at3 = at4;
                                    continue 'first_stray_find_tokens_3;
                                }
                                cs2 = cs3;
                                at4 = at5;
                            }
                        }
                        return None;
                    }
                }
            }
        };
        while let Some((c, cs2)) = rt::split_char(cs) {
            let at3 = at2.wrapping_add(c.len_utf8());
            if c == '\n' {
                list = cs2;
                at = at3;
                continue 'first_stray_find_tokens;
            }
            cs = cs2;
            at2 = at3;
        }
        return None;
    }
    None
}
