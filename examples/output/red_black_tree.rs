#[derive(Copy, Debug, PartialEq)]
#[derive(::sll_runtime::__private::Clone)]
pub enum Color {
    Red,
    Black,
}
::sll_runtime::__private::node!(Local[] [Color] [] Red Black);

#[derive(Debug)]
#[derive(::sll_runtime::__private::Clone)]
pub enum Map<K, V> {
    Empty,
    Node(Color, ::sll_runtime::Ref<Map<K, V>>, (K, V), ::sll_runtime::Ref<Map<K, V>>),
}
::sll_runtime::__private::node!(Local[K, V] [Map < K, V >] [] Empty; Node.3);

pub fn insert<K: Ord + Clone, V: Clone>(map: Map<K, V>, key: K, value: V) -> Map<K, V> {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt};
    rt::locals!(
        left, item, right, root, hole, color, value2, left2, right2, cell, a, color2, a2,
        a3, y, c, cell2, x, b, cell3, next, y2, b2, z, d, z2
    );
    fn put<K: Ord + Clone, V: Clone>(
        map: rt::Ref<Map<K, V>>,
        key: K,
        value: V,
    ) -> rt::Ref<Map<K, V>> {
        if rt::stack_is_low() {
            return rt::grow(move || put::<K, V>(map, key, value));
        }
        let mut root: rt::Ref<Map<K, V>> = rt::hole();
        let mut hole = &mut root;
        let mut map = map;
        let (a, x, b, y, c, item, right, cell, cell2, cell3) = 'put_2: {
            let (right, item, cell) = 'balance_2: {
                let (right, item, a, cell) = 'balance: {
                    let (a, item, right, a2) = 'put: loop {
                        let (a, x, b, y, c, item, right, cell, cell2, cell3) = 'put_4: {
                            let (a, item, right, left) = 'put_5: {
                                let Map::Node(ref color, ref left, ref item, ref right) = *rt::get(
                                    &map,
                                ) else {
                                    rt::fill(
                                        hole,
                                        rt::cell(
                                            Map::Node(
                                                Color::Red,
                                                rt::cell(Map::Empty),
                                                (key, value),
                                                rt::cell(Map::Empty),
                                            ),
                                        ),
                                    );
                                    return root;
                                };
                                let color = rt::clone(color);
                                let (ref value2, _) = *item;
                                if &key < value2 {
                                    match color {
                                        Color::Black => {
                                            let (Map::Node(_, left2, item, right2), cell) = rt::open(
                                                map,
                                            ) else { rt::unreachable() };
                                            let a = put::<K, V>(left2, key, value);
                                            let Map::Node(ref color2, ref a2, _, _) = *rt::get(&a) else {
                                                rt::release(a);
                                                break 'balance_2 (right2, item, cell);
                                            };
                                            match *color2 {
                                                Color::Red => {
                                                    let Map::Node(ref color2, _, _, _) = *rt::get(a2) else {
                                                        break 'put (rt::cell(Map::Empty), item, right2, a);
                                                    };
                                                    match *color2 {
                                                        Color::Red => {
                                                            let (Map::Node(_, a3, y, c), cell2) = rt::open(a) else {
                                                                rt::unreachable()
                                                            };
                                                            let (Map::Node(_, a3, x, b), cell3) = rt::open(a3) else {
                                                                rt::unreachable()
                                                            };
                                                            break 'put_2 (
                                                                a3,
                                                                x,
                                                                b,
                                                                y,
                                                                c,
                                                                item,
                                                                right2,
                                                                cell,
                                                                cell2,
                                                                cell3,
                                                            );
                                                        }
                                                        Color::Black => break 'put (rt::clone(a2), item, right2, a),
                                                    }
                                                }
                                                Color::Black => break 'balance (right2, item, a, cell),
                                            }
                                        }
                                        Color::Red => {
                                            let (Map::Node(_, left2, item, right2), cell) = rt::open(
                                                map,
                                            ) else { rt::unreachable() };
                                            let Map::Node(_, next, _, _) = cell
                                                .place(
                                                    hole,
                                                    Map::Node(Color::Red, rt::hole(), item, right2),
                                                ) else { rt::unreachable() };
                                            hole = next;
                                            map = left2;
                                            continue 'put;
                                        }
                                    }
                                }
                                if !(&key > value2) {
                                    rt::fill(
                                        hole,
                                        rt::cell(
                                            Map::Node(
                                                color,
                                                rt::clone(left),
                                                (key, value),
                                                rt::clone(right),
                                            ),
                                        ),
                                    );
                                    return root;
                                }
                                match color {
                                    Color::Black => {
                                        let Map::Node(ref color, ref a, _, _) = *rt::get(left) else {
                                            let (Map::Node(_, _, item, right), cell) = rt::open(map)
                                            else { rt::unreachable() };
                                            break 'balance_2 (
                                                put::<K, V>(right, key, value),
                                                item,
                                                cell,
                                            );
                                        };
                                        match *color {
                                            Color::Red => {
                                                let Map::Node(ref color, _, _, _) = *rt::get(a) else {
                                                    let Map::Node(_, left, item, right) = rt::take(map) else {
                                                        rt::unreachable()
                                                    };
                                                    break 'put_5 (rt::cell(Map::Empty), item, right, left);
                                                };
                                                match *color {
                                                    Color::Red => {
                                                        let (Map::Node(_, left, item, right), cell) = rt::open(map)
                                                        else { rt::unreachable() };
                                                        let (Map::Node(_, a, y, c), cell2) = rt::open(left) else {
                                                            rt::unreachable()
                                                        };
                                                        let (Map::Node(_, a, x, b), cell3) = rt::open(a) else {
                                                            rt::unreachable()
                                                        };
                                                        break 'put_4 (
                                                            a,
                                                            x,
                                                            b,
                                                            y,
                                                            c,
                                                            item,
                                                            right,
                                                            cell,
                                                            cell2,
                                                            cell3,
                                                        );
                                                    }
                                                    Color::Black => {
                                                        let Map::Node(_, left, item, right) = rt::take(map) else {
                                                            rt::unreachable()
                                                        };
                                                        let Map::Node(_, ref a, _, _) = *rt::get(&left) else {
                                                            rt::unreachable()
                                                        };
                                                        (rt::clone(a), item, right, left)
                                                    }
                                                }
                                            }
                                            Color::Black => {
                                                let (Map::Node(_, left, item, right), cell) = rt::open(map)
                                                else { rt::unreachable() };
                                                break 'balance (
                                                    put::<K, V>(right, key, value),
                                                    item,
                                                    left,
                                                    cell,
                                                );
                                            }
                                        }
                                    }
                                    Color::Red => {
                                        let (Map::Node(_, left, item, right), cell) = rt::open(map)
                                        else { rt::unreachable() };
                                        let Map::Node(_, _, _, next) = cell
                                            .place(hole, Map::Node(Color::Red, left, item, rt::hole()))
                                        else { rt::unreachable() };
                                        hole = next;
                                        map = right;
                                        continue 'put;
                                    }
                                }
                            };
                            let Map::Node(_, _, _, ref c) = *rt::get(&left) else {
                                rt::unreachable()
                            };
                            let Map::Node(ref color, _, _, _) = *rt::get(c) else {
                                rt::release(a);
                                break 'balance (
                                    put::<K, V>(right, key, value),
                                    item,
                                    left,
                                    rt::Token::none(),
                                );
                            };
                            match *color {
                                Color::Red => {
                                    let (Map::Node(_, _, y, c), cell) = rt::open(left) else {
                                        rt::unreachable()
                                    };
                                    let (Map::Node(_, b, y2, c), cell2) = rt::open(c) else {
                                        rt::unreachable()
                                    };
                                    (
                                        a,
                                        y,
                                        b,
                                        y2,
                                        c,
                                        item,
                                        right,
                                        cell,
                                        cell2,
                                        rt::Token::none(),
                                    )
                                }
                                Color::Black => {
                                    rt::release(a);
                                    break 'balance (
                                        put::<K, V>(right, key, value),
                                        item,
                                        left,
                                        rt::Token::none(),
                                    );
                                }
                            }
                        };
                        let Map::Node(_, _, _, next) = cell2
                            .place(
                                hole,
                                Map::Node(
                                    Color::Red,
                                    cell3.cell(Map::Node(Color::Black, a, x, b)),
                                    y,
                                    rt::hole(),
                                ),
                            ) else { rt::unreachable() };
                        hole = next;
                        let Map::Node(_, _, _, next) = cell
                            .place(hole, Map::Node(Color::Black, c, item, rt::hole()))
                        else { rt::unreachable() };
                        hole = next;
                        map = right;
                    };
                    let Map::Node(_, _, _, ref c) = *rt::get(&a2) else {
                        rt::unreachable()
                    };
                    let Map::Node(ref color, _, _, _) = *rt::get(c) else {
                        rt::release(a);
                        break 'balance (right, item, a2, rt::Token::none());
                    };
                    match *color {
                        Color::Red => {
                            let (Map::Node(_, _, y, c), cell) = rt::open(a2) else {
                                rt::unreachable()
                            };
                            let (Map::Node(_, b, y2, c), cell2) = rt::open(c) else {
                                rt::unreachable()
                            };
                            break 'put_2 (
                                a,
                                y,
                                b,
                                y2,
                                c,
                                item,
                                right,
                                cell,
                                cell2,
                                rt::Token::none(),
                            );
                        }
                        Color::Black => {
                            rt::release(a);
                            (right, item, a2, rt::Token::none())
                        }
                    }
                };
                let b = 'balance_3: {
                    let Map::Node(ref color, ref b, _, _) = *rt::get(&right) else {
                        rt::fill(
                            hole,
                            cell
                                .cell(
                                    Map::Node(Color::Black, a, item, rt::cell(Map::Empty)),
                                ),
                        );
                        return root;
                    };
                    match *color {
                        Color::Red => {
                            let Map::Node(ref color, _, _, _) = *rt::get(b) else {
                                break 'balance_3 rt::cell(Map::Empty);
                            };
                            match *color {
                                Color::Red => {
                                    let (Map::Node(_, b2, z, d), cell2) = rt::open(right) else {
                                        rt::unreachable()
                                    };
                                    let (Map::Node(_, b2, y, c), cell3) = rt::open(b2) else {
                                        rt::unreachable()
                                    };
                                    break 'put_2 (a, item, b2, y, c, z, d, cell, cell2, cell3);
                                }
                                Color::Black => rt::clone(b),
                            }
                        }
                        Color::Black => {
                            rt::fill(
                                hole,
                                cell.cell(Map::Node(Color::Black, a, item, right)),
                            );
                            return root;
                        }
                    }
                };
                let Map::Node(_, _, _, ref d) = *rt::get(&right) else {
                    rt::unreachable()
                };
                let Map::Node(ref color, _, _, _) = *rt::get(d) else {
                    rt::fill(hole, cell.cell(Map::Node(Color::Black, a, item, right)));
                    return root;
                };
                match *color {
                    Color::Red => {
                        let (Map::Node(_, _, z, d), cell2) = rt::open(right) else {
                            rt::unreachable()
                        };
                        let (Map::Node(_, c, z2, d), cell3) = rt::open(d) else {
                            rt::unreachable()
                        };
                        break 'put_2 (a, item, b, z, c, z2, d, cell, cell2, cell3);
                    }
                    Color::Black => {
                        rt::fill(
                            hole,
                            cell.cell(Map::Node(Color::Black, a, item, right)),
                        );
                        return root;
                    }
                }
            };
            let b = 'balance_4: {
                let Map::Node(ref color, ref b, _, _) = *rt::get(&right) else {
                    rt::fill(
                        hole,
                        cell
                            .cell(
                                Map::Node(
                                    Color::Black,
                                    rt::cell(Map::Empty),
                                    item,
                                    rt::cell(Map::Empty),
                                ),
                            ),
                    );
                    return root;
                };
                match *color {
                    Color::Red => {
                        let Map::Node(ref color, _, _, _) = *rt::get(b) else {
                            break 'balance_4 rt::cell(Map::Empty);
                        };
                        match *color {
                            Color::Red => {
                                let (Map::Node(_, b2, z, d), cell2) = rt::open(right) else {
                                    rt::unreachable()
                                };
                                let (Map::Node(_, b2, y, c), cell3) = rt::open(b2) else {
                                    rt::unreachable()
                                };
                                break 'put_2 (
                                    rt::cell(Map::Empty),
                                    item,
                                    b2,
                                    y,
                                    c,
                                    z,
                                    d,
                                    cell,
                                    cell2,
                                    cell3,
                                );
                            }
                            Color::Black => rt::clone(b),
                        }
                    }
                    Color::Black => {
                        rt::fill(
                            hole,
                            cell
                                .cell(
                                    Map::Node(Color::Black, rt::cell(Map::Empty), item, right),
                                ),
                        );
                        return root;
                    }
                }
            };
            let Map::Node(_, _, _, ref d) = *rt::get(&right) else { rt::unreachable() };
            let Map::Node(ref color, _, _, _) = *rt::get(d) else {
                rt::fill(
                    hole,
                    cell.cell(Map::Node(Color::Black, rt::cell(Map::Empty), item, right)),
                );
                return root;
            };
            match *color {
                Color::Red => {
                    let (Map::Node(_, _, z, d), cell2) = rt::open(right) else {
                        rt::unreachable()
                    };
                    let (Map::Node(_, c, z2, d), cell3) = rt::open(d) else {
                        rt::unreachable()
                    };
                    (rt::cell(Map::Empty), item, b, z, c, z2, d, cell, cell2, cell3)
                }
                Color::Black => {
                    rt::fill(
                        hole,
                        cell
                            .cell(
                                Map::Node(Color::Black, rt::cell(Map::Empty), item, right),
                            ),
                    );
                    return root;
                }
            }
        };
        rt::fill(
            hole,
            cell
                .cell(
                    Map::Node(
                        Color::Red,
                        cell3.cell(Map::Node(Color::Black, a, x, b)),
                        y,
                        cell2.cell(Map::Node(Color::Black, c, item, right)),
                    ),
                ),
        );
        root
    }
    let map = put::<K, V>(rt::cell(map), key, value);
    let Map::Node(_, _, _, _) = *rt::get(&map) else {
        return Map::Empty;
    };
    let Map::Node(_, left, item, right) = rt::take(map) else { rt::unreachable() };
    Map::Node(Color::Black, left, item, right)
}

pub fn get<K: Ord + Clone, V: Clone>(map: &Map<K, V>, key: &K) -> Option<V> {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt, None, Some};
    rt::locals!(left, tuple, right, here, value);
    let mut map = map;
    while let Map::Node(_, ref left, ref tuple, ref right) = *map {
        let (ref here, ref value) = *tuple;
        if key < here {
            map = rt::get(left);
        } else {
            if !(key > here) {
                return Some(rt::clone(value));
            }
            map = rt::get(right);
        }
    }
    None
}

pub fn items<K: Clone, V: Clone>(map: &Map<K, V>) -> Vec<(K, V)> {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt, Vec};
    rt::locals!(out, rest, left, item, right);
    fn in_order<K: Clone, V: Clone>(
        map: &Map<K, V>,
        rest: rt::Ref<rt::LocalList<(K, V)>>,
    ) -> rt::Ref<rt::LocalList<(K, V)>> {
        if rt::stack_is_low() {
            return rt::grow(move || in_order::<K, V>(map, rest));
        }
        let mut map = map;
        let mut rest = rest;
        while let Map::Node(_, ref left, ref item, ref right) = *map {
            map = rt::get(left);
            rest = rt::cell(
                rt::LocalList::Cons(
                    rt::clone(item),
                    in_order::<K, V>(rt::get(right), rest),
                ),
            );
        }
        rest
    }
    rt::guarded(move || {
        let mut out: Vec<(K, V)> = Vec::new();
        let mut map = map;
        let mut rest: rt::Ref<rt::LocalList<(K, V)>> = rt::cell(rt::LocalList::Nil);
        while let Map::Node(_, ref left, ref item, ref right) = *map {
            map = rt::get(left);
            rest = rt::cell(
                rt::LocalList::Cons(
                    rt::clone(item),
                    in_order::<K, V>(rt::get(right), rest),
                ),
            );
        }
        rt::extend(&mut out, rt::take(rest));
        out
    })
}

/// How often each word occurs.
pub fn tally<'a>(words: &[&'a str]) -> Map<&'a str, u32> {
    #![allow(arithmetic_overflow, unconditional_panic, clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt, str, u32};
    rt::locals!(
        acc, x, xs, map, value, root, hole, color, left, item, text2, left2, right, cell,
        next, a2, y, x2, c, cell2, b, cell3, y2, a3, a4, d, z, b2, d2, z2, tuple, here
    );
    fn put_2<'a>(
        map: rt::Ref<Map<&'a str, u32>>,
        x: &'a str,
        value: u32,
    ) -> rt::Ref<Map<&'a str, u32>> {
        if rt::stack_is_low() {
            return rt::grow(move || put_2(map, x, value));
        }
        let mut root: rt::Ref<Map<&str, u32>> = rt::hole();
        let mut hole = &mut root;
        let mut map = map;
        'put_2: loop {
            let (a2, x, b, y, c, item, right, cell, cell2, cell3) = 'put_6: {
                let (a2, item, right, left) = 'put_7: {
                    let Map::Node(ref color, ref left, item, _) = *rt::get(&map) else {
                        rt::fill(
                            hole,
                            rt::cell(
                                Map::Node(
                                    Color::Red,
                                    rt::cell(Map::Empty),
                                    (x, value),
                                    rt::cell(Map::Empty),
                                ),
                            ),
                        );
                        return root;
                    };
                    let color = rt::clone(color);
                    let (text2, _) = item;
                    if x < text2 {
                        match color {
                            Color::Black => {
                                let Map::Node(_, left2, _, right) = rt::take(map) else {
                                    rt::unreachable()
                                };
                                rt::fill(
                                    hole,
                                    balance(put_2(left2, x, value), item, right),
                                );
                                return root;
                            }
                            Color::Red => {
                                let (Map::Node(_, left2, _, right), cell) = rt::open(map)
                                else { rt::unreachable() };
                                let Map::Node(_, next, _, _) = cell
                                    .place(hole, Map::Node(Color::Red, rt::hole(), item, right))
                                else { rt::unreachable() };
                                hole = next;
                                map = left2;
                                continue 'put_2;
                            }
                        }
                    }
                    if x <= text2 {
                        let (Map::Node(_, left2, _, right), cell) = rt::open(map) else {
                            rt::unreachable()
                        };
                        rt::fill(
                            hole,
                            cell.cell(Map::Node(color, left2, (x, value), right)),
                        );
                        return root;
                    }
                    match color {
                        Color::Black => {
                            let Map::Node(ref color, ref a2, y, _) = *rt::get(left) else {
                                let Map::Node(_, _, _, right) = rt::take(map) else {
                                    rt::unreachable()
                                };
                                rt::fill(hole, balance_3(put_2(right, x, value), item));
                                return root;
                            };
                            match *color {
                                Color::Red => {
                                    let Map::Node(ref color, _, x2, _) = *rt::get(a2) else {
                                        let Map::Node(_, left, _, right) = rt::take(map) else {
                                            rt::unreachable()
                                        };
                                        break 'put_7 (rt::cell(Map::Empty), item, right, left);
                                    };
                                    match *color {
                                        Color::Red => {
                                            let (Map::Node(_, left, _, right), cell) = rt::open(map)
                                            else { rt::unreachable() };
                                            let (Map::Node(_, a2, _, c), cell2) = rt::open(left) else {
                                                rt::unreachable()
                                            };
                                            let (Map::Node(_, a2, _, b), cell3) = rt::open(a2) else {
                                                rt::unreachable()
                                            };
                                            break 'put_6 (
                                                a2,
                                                x2,
                                                b,
                                                y,
                                                c,
                                                item,
                                                right,
                                                cell,
                                                cell2,
                                                cell3,
                                            );
                                        }
                                        Color::Black => {
                                            let Map::Node(_, left, _, right) = rt::take(map) else {
                                                rt::unreachable()
                                            };
                                            let Map::Node(_, ref a2, _, _) = *rt::get(&left) else {
                                                rt::unreachable()
                                            };
                                            (rt::clone(a2), item, right, left)
                                        }
                                    }
                                }
                                Color::Black => {
                                    let Map::Node(_, left, _, right) = rt::take(map) else {
                                        rt::unreachable()
                                    };
                                    rt::fill(
                                        hole,
                                        balance_2(put_2(right, x, value), item, left),
                                    );
                                    return root;
                                }
                            }
                        }
                        Color::Red => {
                            let (Map::Node(_, left, _, right), cell) = rt::open(map)
                            else { rt::unreachable() };
                            let Map::Node(_, _, _, next) = cell
                                .place(hole, Map::Node(Color::Red, left, item, rt::hole()))
                            else { rt::unreachable() };
                            hole = next;
                            map = right;
                            continue 'put_2;
                        }
                    }
                };
                let Map::Node(_, _, y, ref c) = *rt::get(&left) else {
                    rt::unreachable()
                };
                let Map::Node(ref color, _, y2, _) = *rt::get(c) else {
                    rt::release(a2);
                    rt::fill(hole, balance_2(put_2(right, x, value), item, left));
                    return root;
                };
                match *color {
                    Color::Red => {
                        let (Map::Node(_, _, _, c), cell) = rt::open(left) else {
                            rt::unreachable()
                        };
                        let (Map::Node(_, b, _, c), cell2) = rt::open(c) else {
                            rt::unreachable()
                        };
                        (a2, y, b, y2, c, item, right, cell, cell2, rt::Token::none())
                    }
                    Color::Black => {
                        rt::release(a2);
                        rt::fill(hole, balance_2(put_2(right, x, value), item, left));
                        return root;
                    }
                }
            };
            let Map::Node(_, _, _, next) = cell2
                .place(
                    hole,
                    Map::Node(
                        Color::Red,
                        cell3.cell(Map::Node(Color::Black, a2, x, b)),
                        y,
                        rt::hole(),
                    ),
                ) else { rt::unreachable() };
            hole = next;
            let Map::Node(_, _, _, next) = cell
                .place(hole, Map::Node(Color::Black, c, item, rt::hole())) else {
                rt::unreachable()
            };
            hole = next;
            map = right;
        }
    }
    fn put<'a>(
        map: rt::Ref<Map<&'a str, u32>>,
        x: &'a str,
    ) -> rt::Ref<Map<&'a str, u32>> {
        if rt::stack_is_low() {
            return rt::grow(move || put(map, x));
        }
        let mut root: rt::Ref<Map<&str, u32>> = rt::hole();
        let mut hole = &mut root;
        let mut map = map;
        'put: loop {
            let (a2, x, b, y, c, item, right, cell, cell2, cell3) = 'put_4: {
                let (a2, item, right, left) = 'put_5: {
                    let Map::Node(ref color, ref left, item, _) = *rt::get(&map) else {
                        rt::fill(
                            hole,
                            rt::cell(
                                Map::Node(
                                    Color::Red,
                                    rt::cell(Map::Empty),
                                    (x, 1u32),
                                    rt::cell(Map::Empty),
                                ),
                            ),
                        );
                        return root;
                    };
                    let color = rt::clone(color);
                    let (text2, _) = item;
                    if x < text2 {
                        match color {
                            Color::Black => {
                                let Map::Node(_, left2, _, right) = rt::take(map) else {
                                    rt::unreachable()
                                };
                                rt::fill(hole, balance(put(left2, x), item, right));
                                return root;
                            }
                            Color::Red => {
                                let (Map::Node(_, left2, _, right), cell) = rt::open(map)
                                else { rt::unreachable() };
                                let Map::Node(_, next, _, _) = cell
                                    .place(hole, Map::Node(Color::Red, rt::hole(), item, right))
                                else { rt::unreachable() };
                                hole = next;
                                map = left2;
                                continue 'put;
                            }
                        }
                    }
                    if x <= text2 {
                        let (Map::Node(_, left2, _, right), cell) = rt::open(map) else {
                            rt::unreachable()
                        };
                        rt::fill(
                            hole,
                            cell.cell(Map::Node(color, left2, (x, 1u32), right)),
                        );
                        return root;
                    }
                    match color {
                        Color::Black => {
                            let Map::Node(ref color, ref a2, y, _) = *rt::get(left) else {
                                let Map::Node(_, _, _, right) = rt::take(map) else {
                                    rt::unreachable()
                                };
                                rt::fill(hole, balance_3(put(right, x), item));
                                return root;
                            };
                            match *color {
                                Color::Red => {
                                    let Map::Node(ref color, _, x2, _) = *rt::get(a2) else {
                                        let Map::Node(_, left, _, right) = rt::take(map) else {
                                            rt::unreachable()
                                        };
                                        break 'put_5 (rt::cell(Map::Empty), item, right, left);
                                    };
                                    match *color {
                                        Color::Red => {
                                            let (Map::Node(_, left, _, right), cell) = rt::open(map)
                                            else { rt::unreachable() };
                                            let (Map::Node(_, a2, _, c), cell2) = rt::open(left) else {
                                                rt::unreachable()
                                            };
                                            let (Map::Node(_, a2, _, b), cell3) = rt::open(a2) else {
                                                rt::unreachable()
                                            };
                                            break 'put_4 (
                                                a2,
                                                x2,
                                                b,
                                                y,
                                                c,
                                                item,
                                                right,
                                                cell,
                                                cell2,
                                                cell3,
                                            );
                                        }
                                        Color::Black => {
                                            let Map::Node(_, left, _, right) = rt::take(map) else {
                                                rt::unreachable()
                                            };
                                            let Map::Node(_, ref a2, _, _) = *rt::get(&left) else {
                                                rt::unreachable()
                                            };
                                            (rt::clone(a2), item, right, left)
                                        }
                                    }
                                }
                                Color::Black => {
                                    let Map::Node(_, left, _, right) = rt::take(map) else {
                                        rt::unreachable()
                                    };
                                    rt::fill(hole, balance_2(put(right, x), item, left));
                                    return root;
                                }
                            }
                        }
                        Color::Red => {
                            let (Map::Node(_, left, _, right), cell) = rt::open(map)
                            else { rt::unreachable() };
                            let Map::Node(_, _, _, next) = cell
                                .place(hole, Map::Node(Color::Red, left, item, rt::hole()))
                            else { rt::unreachable() };
                            hole = next;
                            map = right;
                            continue 'put;
                        }
                    }
                };
                let Map::Node(_, _, y, ref c) = *rt::get(&left) else {
                    rt::unreachable()
                };
                let Map::Node(ref color, _, y2, _) = *rt::get(c) else {
                    rt::release(a2);
                    rt::fill(hole, balance_2(put(right, x), item, left));
                    return root;
                };
                match *color {
                    Color::Red => {
                        let (Map::Node(_, _, _, c), cell) = rt::open(left) else {
                            rt::unreachable()
                        };
                        let (Map::Node(_, b, _, c), cell2) = rt::open(c) else {
                            rt::unreachable()
                        };
                        (a2, y, b, y2, c, item, right, cell, cell2, rt::Token::none())
                    }
                    Color::Black => {
                        rt::release(a2);
                        rt::fill(hole, balance_2(put(right, x), item, left));
                        return root;
                    }
                }
            };
            let Map::Node(_, _, _, next) = cell2
                .place(
                    hole,
                    Map::Node(
                        Color::Red,
                        cell3.cell(Map::Node(Color::Black, a2, x, b)),
                        y,
                        rt::hole(),
                    ),
                ) else { rt::unreachable() };
            hole = next;
            let Map::Node(_, _, _, next) = cell
                .place(hole, Map::Node(Color::Black, c, item, rt::hole())) else {
                rt::unreachable()
            };
            hole = next;
            map = right;
        }
    }
    fn balance<'a>(
        a2: rt::Ref<Map<&'a str, u32>>,
        item: (&'a str, u32),
        right: rt::Ref<Map<&'a str, u32>>,
    ) -> rt::Ref<Map<&'a str, u32>> {
        let a3 = 'balance_5: {
            let Map::Node(ref color, ref a3, y, _) = *rt::get(&a2) else {
                rt::release(a2);
                return balance_3(right, item);
            };
            match *color {
                Color::Red => {
                    let Map::Node(ref color, _, x, _) = *rt::get(a3) else {
                        break 'balance_5 rt::cell(Map::Empty);
                    };
                    match *color {
                        Color::Red => {
                            let Map::Node(_, a4, _, c) = rt::take(a2) else {
                                rt::unreachable()
                            };
                            let Map::Node(_, a4, _, b) = rt::take(a4) else {
                                rt::unreachable()
                            };
                            return balance_4(a4, x, b, y, c, item, right);
                        }
                        Color::Black => rt::clone(a3),
                    }
                }
                Color::Black => return balance_2(right, item, a2),
            }
        };
        let Map::Node(_, _, y, ref c) = *rt::get(&a2) else { rt::unreachable() };
        let Map::Node(ref color, _, y2, _) = *rt::get(c) else {
            rt::release(a3);
            return balance_2(right, item, a2);
        };
        match *color {
            Color::Red => {
                let Map::Node(_, _, _, c) = rt::take(a2) else { rt::unreachable() };
                let Map::Node(_, b, _, c) = rt::take(c) else { rt::unreachable() };
                balance_4(a3, y, b, y2, c, item, right)
            }
            Color::Black => {
                rt::release(a3);
                balance_2(right, item, a2)
            }
        }
    }
    fn balance_2<'a>(
        d: rt::Ref<Map<&'a str, u32>>,
        item: (&'a str, u32),
        left: rt::Ref<Map<&'a str, u32>>,
    ) -> rt::Ref<Map<&'a str, u32>> {
        let b = 'balance_6: {
            let Map::Node(ref color, ref b, z, _) = *rt::get(&d) else {
                return rt::cell(
                    Map::Node(Color::Black, left, item, rt::cell(Map::Empty)),
                );
            };
            match *color {
                Color::Red => {
                    let Map::Node(ref color, _, y, _) = *rt::get(b) else {
                        break 'balance_6 rt::cell(Map::Empty);
                    };
                    match *color {
                        Color::Red => {
                            let Map::Node(_, b2, _, d2) = rt::take(d) else {
                                rt::unreachable()
                            };
                            let Map::Node(_, b2, _, c) = rt::take(b2) else {
                                rt::unreachable()
                            };
                            return balance_4(left, item, b2, y, c, z, d2);
                        }
                        Color::Black => rt::clone(b),
                    }
                }
                Color::Black => return rt::cell(Map::Node(Color::Black, left, item, d)),
            }
        };
        let Map::Node(_, _, z, ref d2) = *rt::get(&d) else { rt::unreachable() };
        let Map::Node(ref color, _, z2, _) = *rt::get(d2) else {
            return rt::cell(Map::Node(Color::Black, left, item, d));
        };
        match *color {
            Color::Red => {
                let Map::Node(_, _, _, d2) = rt::take(d) else { rt::unreachable() };
                let Map::Node(_, c, _, d2) = rt::take(d2) else { rt::unreachable() };
                balance_4(left, item, b, z, c, z2, d2)
            }
            Color::Black => rt::cell(Map::Node(Color::Black, left, item, d)),
        }
    }
    fn balance_3<'a>(
        d: rt::Ref<Map<&'a str, u32>>,
        item: (&'a str, u32),
    ) -> rt::Ref<Map<&'a str, u32>> {
        let b = 'balance_7: {
            let Map::Node(ref color, ref b, z, _) = *rt::get(&d) else {
                return rt::cell(
                    Map::Node(
                        Color::Black,
                        rt::cell(Map::Empty),
                        item,
                        rt::cell(Map::Empty),
                    ),
                );
            };
            match *color {
                Color::Red => {
                    let Map::Node(ref color, _, y, _) = *rt::get(b) else {
                        break 'balance_7 rt::cell(Map::Empty);
                    };
                    match *color {
                        Color::Red => {
                            let Map::Node(_, b2, _, d2) = rt::take(d) else {
                                rt::unreachable()
                            };
                            let Map::Node(_, b2, _, c) = rt::take(b2) else {
                                rt::unreachable()
                            };
                            return balance_4(
                                rt::cell(Map::Empty),
                                item,
                                b2,
                                y,
                                c,
                                z,
                                d2,
                            );
                        }
                        Color::Black => rt::clone(b),
                    }
                }
                Color::Black => {
                    return rt::cell(
                        Map::Node(Color::Black, rt::cell(Map::Empty), item, d),
                    );
                }
            }
        };
        let Map::Node(_, _, z, ref d2) = *rt::get(&d) else { rt::unreachable() };
        let Map::Node(ref color, _, z2, _) = *rt::get(d2) else {
            return rt::cell(Map::Node(Color::Black, rt::cell(Map::Empty), item, d));
        };
        match *color {
            Color::Red => {
                let Map::Node(_, _, _, d2) = rt::take(d) else { rt::unreachable() };
                let Map::Node(_, c, _, d2) = rt::take(d2) else { rt::unreachable() };
                balance_4(rt::cell(Map::Empty), item, b, z, c, z2, d2)
            }
            Color::Black => {
                rt::cell(Map::Node(Color::Black, rt::cell(Map::Empty), item, d))
            }
        }
    }
    fn balance_4<'a>(
        a2: rt::Ref<Map<&'a str, u32>>,
        x: (&'a str, u32),
        b: rt::Ref<Map<&'a str, u32>>,
        y: (&'a str, u32),
        c: rt::Ref<Map<&'a str, u32>>,
        item: (&'a str, u32),
        right: rt::Ref<Map<&'a str, u32>>,
    ) -> rt::Ref<Map<&'a str, u32>> {
        rt::cell(
            Map::Node(
                Color::Red,
                rt::cell(Map::Node(Color::Black, a2, x, b)),
                y,
                rt::cell(Map::Node(Color::Black, c, item, right)),
            ),
        )
    }
    fn tally_get<'a>(
        acc: &Map<&'a str, u32>,
        x: &'a str,
        map: rt::Ref<Map<&'a str, u32>>,
    ) -> rt::Ref<Map<&'a str, u32>> {
        let mut acc = acc;
        let map = 'blacken: {
            while let Map::Node(_, ref left, tuple, ref right) = *acc {
                let (here, value) = tuple;
                if x < here {
                    acc = rt::get(left);
                } else {
                    if x <= here {
                        break 'blacken put_2(map, x, value + 1u32);
                    }
                    acc = rt::get(right);
                }
            }
            put(map, x)
        };
        let Map::Node(_, _, item, _) = *rt::get(&map) else {
            return rt::cell(Map::Empty);
        };
        let (Map::Node(_, left, _, right), cell) = rt::open(map) else {
            rt::unreachable()
        };
        cell.cell(Map::Node(Color::Black, left, item, right))
    }
    rt::guarded(move || {
        let mut words = words;
        let mut acc: rt::Ref<Map<&str, u32>> = rt::cell(Map::Empty);
        while let [x, ref xs @ ..] = *words {
            words = xs;
            acc = tally_get(rt::get(&acc), x, rt::clone(&acc));
        }
        rt::take(acc)
    })
}
