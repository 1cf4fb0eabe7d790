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
        f, f2, f3, f4, left, item, right, root, hole, color, value2, map2, cell, left2,
        right2, a, a2, c, cell2, y, c2, cell3, x, b, y2, next, color2, d, z, d2, z2
    );
    fn put<K: Ord + Clone, V: Clone>(
        map: rt::Ref<Map<K, V>>,
        key: K,
        value: V,
    ) -> rt::Ref<Map<K, V>> {
        if rt::stack_is_low() {
            return rt::grow(move || put::<K, V>(map, key, value));
        }
        let mut root = rt::Unfinished::new();
        let mut hole = root.hole();
        let mut map = map;
        let (a, x, b, y, c, item, right, cell, cell2, cell3) = 'put_2: {
            let (right, a, item, cell, color2) = 'balance_2: {
                while let Map::Node(ref color, ref left, ref item, ref right) = *rt::get(
                    &map,
                ) {
                    let color = rt::clone(color);
                    let (ref value2, _) = *item;
                    if &key < value2 {
                        match color {
                            Color::Black => {
                                let (map2, cell) = rt::open(map);
                                let (left2, item, right2) = rt::unpack!(
                                    map2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                );
                                let a = put::<K, V>(left2, key, value);
                                let Map::Node(Color::Red, ref a2, _, ref c) = *rt::get(&a)
                                else {
                                    break 'balance_2 (right2, a, item, cell, color);
                                };
                                match *rt::get(a2) {
                                    Map::Node(Color::Red, _, _, _) => {
                                        let (a2, cell2) = rt::open(a);
                                        let (a2, y, c2) = rt::unpack!(
                                            a2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                        );
                                        let (a2, cell3) = rt::open(a2);
                                        let (a2, x, b) = rt::unpack!(
                                            a2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                        );
                                        break 'put_2 (
                                            a2,
                                            x,
                                            b,
                                            y,
                                            c2,
                                            item,
                                            right2,
                                            cell3,
                                            cell2,
                                            cell,
                                        );
                                    }
                                    _ => {
                                        let Map::Node(Color::Red, _, _, _) = *rt::get(c) else {
                                            break 'balance_2 (right2, a, item, cell, color);
                                        };
                                        let (a, cell2) = rt::open(a);
                                        let (a, y, c) = rt::unpack!(
                                            a, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                        );
                                        let (c, cell3) = rt::open(c);
                                        let (b, y2, c) = rt::unpack!(
                                            c, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                        );
                                        break 'put_2 (
                                            a,
                                            y,
                                            b,
                                            y2,
                                            c,
                                            item,
                                            right2,
                                            cell3,
                                            cell2,
                                            cell,
                                        );
                                    }
                                }
                            }
                            Color::Red => {
                                let (map2, cell) = rt::open(map);
                                let (left2, item, right2) = rt::unpack!(
                                    map2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                );
                                let Map::Node(_, next, _, _) = cell
                                    .place(hole, Map::Node(color, rt::hole(), item, right2))
                                else { rt::unreachable() };
                                hole = next;
                                map = left2;
                                continue;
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
                        return root.finish();
                    }
                    match color {
                        Color::Black => {
                            let Map::Node(Color::Red, ref a, _, ref c) = *rt::get(left)
                            else {
                                let (map2, cell) = rt::open(map);
                                let (left, item, right) = rt::unpack!(
                                    map2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                );
                                break 'balance_2 (
                                    put::<K, V>(right, key, value),
                                    left,
                                    item,
                                    cell,
                                    color,
                                );
                            };
                            let (a, x, b, y, c, item, right, cell, cell2, cell3) = match *rt::get(
                                a,
                            ) {
                                Map::Node(Color::Red, _, _, _) => {
                                    let (map2, cell) = rt::open(map);
                                    let (left, item, right) = rt::unpack!(
                                        map2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                    );
                                    let (left, cell2) = rt::open(left);
                                    let (a, y, c2) = rt::unpack!(
                                        left, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                    );
                                    let (a, cell3) = rt::open(a);
                                    let (a, x, b) = rt::unpack!(
                                        a, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                    );
                                    (a, x, b, y, c2, item, right, cell3, cell2, cell)
                                }
                                _ => {
                                    let Map::Node(Color::Red, _, _, _) = *rt::get(c) else {
                                        let (map2, cell) = rt::open(map);
                                        let (left, item, right) = rt::unpack!(
                                            map2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                        );
                                        break 'balance_2 (
                                            put::<K, V>(right, key, value),
                                            left,
                                            item,
                                            cell,
                                            color,
                                        );
                                    };
                                    let (map2, cell) = rt::open(map);
                                    let (left, item, right) = rt::unpack!(
                                        map2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                    );
                                    let (left, cell2) = rt::open(left);
                                    let (a, y, c) = rt::unpack!(
                                        left, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                    );
                                    let (c, cell3) = rt::open(c);
                                    let (b, y2, c) = rt::unpack!(
                                        c, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                    );
                                    (a, y, b, y2, c, item, right, cell3, cell2, cell)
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
                        }
                        Color::Red => {
                            let (map2, cell) = rt::open(map);
                            let (left, item, right) = rt::unpack!(
                                map2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                            );
                            let Map::Node(_, _, _, next) = cell
                                .place(hole, Map::Node(color, left, item, rt::hole())) else {
                                rt::unreachable()
                            };
                            hole = next;
                            map = right;
                        }
                    }
                }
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
                return root.finish();
            };
            let Map::Node(Color::Red, ref b, _, ref d) = *rt::get(&right) else {
                rt::fill(hole, cell.cell(Map::Node(color2, a, item, right)));
                return root.finish();
            };
            match *rt::get(b) {
                Map::Node(Color::Red, _, _, _) => {
                    let (right2, cell2) = rt::open(right);
                    let (b, z, d2) = rt::unpack!(
                        right2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                    );
                    let (b, cell3) = rt::open(b);
                    let (b, y, c) = rt::unpack!(
                        b, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                    );
                    (a, item, b, y, c, z, d2, cell3, cell2, cell)
                }
                _ => {
                    let Map::Node(Color::Red, _, _, _) = *rt::get(d) else {
                        rt::fill(hole, cell.cell(Map::Node(color2, a, item, right)));
                        return root.finish();
                    };
                    let (right, cell2) = rt::open(right);
                    let (b, z, d) = rt::unpack!(
                        right, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                    );
                    let (d, cell3) = rt::open(d);
                    let (c, z2, d) = rt::unpack!(
                        d, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                    );
                    (a, item, b, z, c, z2, d, cell3, cell2, cell)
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
        root.finish()
    }
    let map = put::<K, V>(rt::cell(map), key, value);
    let Map::Node(_, _, _, _) = *rt::get(&map) else {
        return Map::Empty;
    };
    let (left, item, right) = rt::unpack!(
        rt::take(map), Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
    );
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
    rt::locals!(out, left, item, right, out2);
    fn in_order<K: Clone, V: Clone>(map: &Map<K, V>, out: Vec<(K, V)>) -> Vec<(K, V)> {
        if rt::stack_is_low() {
            return rt::grow(move || in_order::<K, V>(map, out));
        }
        let mut map = map;
        let mut out = out;
        while let Map::Node(_, ref left, ref item, ref right) = *map {
            let mut out2 = in_order::<K, V>(rt::get(left), out);
            out2.push(rt::clone(item));
            map = rt::get(right);
            out = out2;
        }
        out
    }
    let out: Vec<(K, V)> = Vec::new();
    in_order::<K, V>(map, out)
}

/// How often each word occurs.
pub fn tally<'a>(words: &[&'a str]) -> Map<&'a str, u32> {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt, str, u32};
    rt::locals!(
        acc, x, xs, acc2, tuple, here, value, f, f2, f3, f4, left, acc3, cell, right,
        map, item, root, hole, color, text, left2, a2, a3, y, c, x2, cell2, c2, cell3, b,
        y2, next, color2, item2, z, d, right2, d2, z2
    );
    fn put<'l0, 'a>(
        acc: rt::Ref<Map<&'l0 str, u32>>,
        x: &'l0 str,
        value: u32,
    ) -> rt::Ref<Map<&'l0 str, u32>> {
        if rt::stack_is_low() {
            return rt::grow(move || put(acc, x, value));
        }
        let mut root = rt::Unfinished::new();
        let mut hole = root.hole();
        let mut acc = acc;
        let (a2, x, b, y, c, item, right, cell, cell2, cell3) = 'put_2: {
            let (right, a2, cell, color2, item2) = 'balance_2: {
                while let Map::Node(ref color, ref left, item, _) = *rt::get(&acc) {
                    let color = rt::clone(color);
                    let (text, _) = item;
                    if x < text {
                        match color {
                            Color::Black => {
                                let (acc2, cell) = rt::open(acc);
                                let (left2, right) = rt::unpack!(
                                    acc2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                );
                                let a2 = put(left2, x, value);
                                let Map::Node(Color::Red, ref a3, y, ref c) = *rt::get(&a2)
                                else {
                                    break 'balance_2 (right, a2, cell, color, item);
                                };
                                match *rt::get(a3) {
                                    Map::Node(Color::Red, _, x2, _) => {
                                        let (a3, cell2) = rt::open(a2);
                                        let (a3, c2) = rt::unpack!(
                                            a3, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                        );
                                        let (a3, cell3) = rt::open(a3);
                                        let (a3, b) = rt::unpack!(
                                            a3, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                        );
                                        break 'put_2 (
                                            a3,
                                            x2,
                                            b,
                                            y,
                                            c2,
                                            item,
                                            right,
                                            cell3,
                                            cell2,
                                            cell,
                                        );
                                    }
                                    _ => {
                                        let Map::Node(Color::Red, _, y2, _) = *rt::get(c) else {
                                            break 'balance_2 (right, a2, cell, color, item);
                                        };
                                        let (a2, cell2) = rt::open(a2);
                                        let (a2, c) = rt::unpack!(
                                            a2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                        );
                                        let (c, cell3) = rt::open(c);
                                        let (b, c) = rt::unpack!(
                                            c, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                        );
                                        break 'put_2 (
                                            a2,
                                            y,
                                            b,
                                            y2,
                                            c,
                                            item,
                                            right,
                                            cell3,
                                            cell2,
                                            cell,
                                        );
                                    }
                                }
                            }
                            Color::Red => {
                                let (acc2, cell) = rt::open(acc);
                                let (left2, right) = rt::unpack!(
                                    acc2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                );
                                let Map::Node(_, next, _, _) = cell
                                    .place(hole, Map::Node(color, rt::hole(), item, right))
                                else { rt::unreachable() };
                                hole = next;
                                acc = left2;
                                continue;
                            }
                        }
                    }
                    if x <= text {
                        let (acc2, cell) = rt::open(acc);
                        let (left2, right) = rt::unpack!(
                            acc2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                        );
                        rt::fill(
                            hole,
                            cell.cell(Map::Node(color, left2, (x, value), right)),
                        );
                        return root.finish();
                    }
                    match color {
                        Color::Black => {
                            let Map::Node(Color::Red, ref a2, y, ref c) = *rt::get(left)
                            else {
                                let (acc2, cell) = rt::open(acc);
                                let (left, right) = rt::unpack!(
                                    acc2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                );
                                break 'balance_2 (
                                    put(right, x, value),
                                    left,
                                    cell,
                                    color,
                                    item,
                                );
                            };
                            let (a2, x2, b, y, c, right, cell, cell2, cell3) = match *rt::get(
                                a2,
                            ) {
                                Map::Node(Color::Red, _, x2, _) => {
                                    let (acc2, cell) = rt::open(acc);
                                    let (left, right) = rt::unpack!(
                                        acc2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                    );
                                    let (left, cell2) = rt::open(left);
                                    let (a2, c2) = rt::unpack!(
                                        left, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                    );
                                    let (a2, cell3) = rt::open(a2);
                                    let (a2, b) = rt::unpack!(
                                        a2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                    );
                                    (a2, x2, b, y, c2, right, cell3, cell2, cell)
                                }
                                _ => {
                                    let Map::Node(Color::Red, _, y2, _) = *rt::get(c) else {
                                        let (acc2, cell) = rt::open(acc);
                                        let (left, right) = rt::unpack!(
                                            acc2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                        );
                                        break 'balance_2 (
                                            put(right, x, value),
                                            left,
                                            cell,
                                            color,
                                            item,
                                        );
                                    };
                                    let (acc2, cell) = rt::open(acc);
                                    let (left, right) = rt::unpack!(
                                        acc2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                    );
                                    let (left, cell2) = rt::open(left);
                                    let (a2, c) = rt::unpack!(
                                        left, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                    );
                                    let (c, cell3) = rt::open(c);
                                    let (b, c) = rt::unpack!(
                                        c, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                    );
                                    (a2, y, b, y2, c, right, cell3, cell2, cell)
                                }
                            };
                            let Map::Node(_, _, _, next) = cell2
                                .place(
                                    hole,
                                    Map::Node(
                                        Color::Red,
                                        cell3.cell(Map::Node(Color::Black, a2, x2, b)),
                                        y,
                                        rt::hole(),
                                    ),
                                ) else { rt::unreachable() };
                            hole = next;
                            let Map::Node(_, _, _, next) = cell
                                .place(hole, Map::Node(Color::Black, c, item, rt::hole()))
                            else { rt::unreachable() };
                            hole = next;
                            acc = right;
                        }
                        Color::Red => {
                            let (acc2, cell) = rt::open(acc);
                            let (left, right) = rt::unpack!(
                                acc2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                            );
                            let Map::Node(_, _, _, next) = cell
                                .place(hole, Map::Node(color, left, item, rt::hole())) else {
                                rt::unreachable()
                            };
                            hole = next;
                            acc = right;
                        }
                    }
                }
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
                return root.finish();
            };
            let Map::Node(Color::Red, ref b, z, ref d) = *rt::get(&right) else {
                rt::fill(hole, cell.cell(Map::Node(color2, a2, item2, right)));
                return root.finish();
            };
            match *rt::get(b) {
                Map::Node(Color::Red, _, y, _) => {
                    let (right2, cell2) = rt::open(right);
                    let (b, d2) = rt::unpack!(
                        right2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                    );
                    let (b, cell3) = rt::open(b);
                    let (b, c) = rt::unpack!(
                        b, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                    );
                    (a2, item2, b, y, c, z, d2, cell3, cell2, cell)
                }
                _ => {
                    let Map::Node(Color::Red, _, z2, _) = *rt::get(d) else {
                        rt::fill(hole, cell.cell(Map::Node(color2, a2, item2, right)));
                        return root.finish();
                    };
                    let (right, cell2) = rt::open(right);
                    let (b, d) = rt::unpack!(
                        right, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                    );
                    let (d, cell3) = rt::open(d);
                    let (c, d) = rt::unpack!(
                        d, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                    );
                    (a2, item2, b, z, c, z2, d, cell3, cell2, cell)
                }
            }
        };
        rt::fill(
            hole,
            cell
                .cell(
                    Map::Node(
                        Color::Red,
                        cell3.cell(Map::Node(Color::Black, a2, x, b)),
                        y,
                        cell2.cell(Map::Node(Color::Black, c, item, right)),
                    ),
                ),
        );
        root.finish()
    }
    let mut words = words;
    let mut acc: rt::Ref<Map<&str, u32>> = rt::cell(Map::Empty);
    while let [x, ref xs @ ..] = *words {
        let mut acc2 = rt::clone(&acc);
        let (map, cell): (rt::Ref<Map<&str, u32>>, _) = 'fold_blacken: {
            while let Map::Node(_, _, tuple, _) = *rt::get(&acc2) {
                let (here, value) = tuple;
                if x < here {
                    let (left,) = rt::unpack!(
                        rt::take(acc2), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : _ }
                    );
                    acc2 = left;
                } else {
                    if x <= here {
                        let value = value + 1u32;
                        let (acc3, cell) = rt::open(acc2);
                        rt::drop(acc3);
                        break 'fold_blacken (put(acc, x, value), cell);
                    }
                    let (right,) = rt::unpack!(
                        rt::take(acc2), Map::Node { 0 : _, 1 : _, 2 : _, 3 : f4 }
                    );
                    acc2 = right;
                }
            }
            rt::release(acc2);
            (put(acc, x, 1u32), rt::Token::none())
        };
        let Map::Node(_, _, item, _) = *rt::get(&map) else {
            words = xs;
            acc = rt::cell(Map::Empty);
            continue;
        };
        let (left, right) = rt::unpack!(
            rt::take(map), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
        );
        words = xs;
        acc = cell.cell(Map::Node(Color::Black, left, item, right));
    }
    rt::take(acc)
}
