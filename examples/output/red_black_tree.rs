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
        f, f2, f3, f4, left, item, right, root, hole, color, value2, test, map2, cell,
        left2, right2, a, color2, a2, c, a3, cell2, y, c2, cell3, x, b, y2, next, d, b2,
        z, d2, z2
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
        'put: while let Map::Node(ref color, ref left, ref item, ref right) = *rt::get(
            &map,
        ) {
            let color = rt::clone(color);
            let (ref value2, _) = *item;
            let test = &key < value2;
            let (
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
            ): (
                rt::Ref<Map<K, V>>,
                (K, V),
                rt::Ref<Map<K, V>>,
                (K, V),
                rt::Ref<Map<K, V>>,
                (K, V),
                rt::Ref<Map<K, V>>,
                _,
                _,
                _,
            ) = 'put_2: {
                let (right, item, cell): (rt::Ref<Map<K, V>>, (K, V), _) = 'balance_2: {
                    let (
                        right,
                        a,
                        item,
                        cell,
                    ): (rt::Ref<Map<K, V>>, rt::Ref<Map<K, V>>, (K, V), _) = 'balance: {
                        if test {
                            match color {
                                Color::Black => {
                                    let (map2, cell) = rt::open(map);
                                    let (left2, item, right2) = rt::unpack!(
                                        map2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                    );
                                    let a = put::<K, V>(left2, key, value);
                                    let Map::Node(ref color2, ref a2, _, ref c) = *rt::get(&a)
                                    else {
                                        rt::release(a);
                                        break 'balance_2 (right2, item, cell);
                                    };
                                    match rt::clone(color2) {
                                        Color::Red => {
                                            let a2: rt::Ref<Map<K, V>> = 'put_3: {
                                                let Map::Node(ref color2, _, _, _) = *rt::get(a2) else {
                                                    break 'put_3 rt::cell(Map::Empty);
                                                };
                                                match rt::clone(color2) {
                                                    Color::Red => {
                                                        let (a3, cell2) = rt::open(a);
                                                        let (a3, y, c2) = rt::unpack!(
                                                            a3, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                                        );
                                                        let (a3, cell3) = rt::open(a3);
                                                        let (a3, x, b) = rt::unpack!(
                                                            a3, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                                        );
                                                        break 'put_2 (
                                                            a3,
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
                                                    Color::Black => rt::clone(a2),
                                                }
                                            };
                                            let Map::Node(ref color2, _, _, _) = *rt::get(c) else {
                                                rt::release(a2);
                                                break 'balance (right2, a, item, cell);
                                            };
                                            match rt::clone(color2) {
                                                Color::Red => {
                                                    let (a3, cell2) = rt::open(a);
                                                    let (y, c) = rt::unpack!(
                                                        a3, Map::Node { 0 : _, 1 : _, 2 : f3, 3 : f4 }
                                                    );
                                                    let (c, cell3) = rt::open(c);
                                                    let (b, y2, c) = rt::unpack!(
                                                        c, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                                    );
                                                    break 'put_2 (
                                                        a2,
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
                                                Color::Black => {
                                                    rt::release(a2);
                                                    break 'balance (right2, a, item, cell);
                                                }
                                            }
                                        }
                                        Color::Black => break 'balance (right2, a, item, cell),
                                    }
                                }
                                Color::Red => {
                                    let (map2, cell) = rt::open(map);
                                    let (left2, item, right2) = rt::unpack!(
                                        map2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                    );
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
                            return root.finish();
                        }
                        match color {
                            Color::Black => {
                                let Map::Node(ref color, ref a, _, ref c) = *rt::get(left)
                                else {
                                    let (map2, cell) = rt::open(map);
                                    let (item, right) = rt::unpack!(
                                        map2, Map::Node { 0 : _, 1 : _, 2 : f3, 3 : f4 }
                                    );
                                    break 'balance_2 (
                                        put::<K, V>(right, key, value),
                                        item,
                                        cell,
                                    );
                                };
                                match rt::clone(color) {
                                    Color::Red => {
                                        let (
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
                                        ): (
                                            rt::Ref<Map<K, V>>,
                                            (K, V),
                                            rt::Ref<Map<K, V>>,
                                            (K, V),
                                            rt::Ref<Map<K, V>>,
                                            (K, V),
                                            rt::Ref<Map<K, V>>,
                                            _,
                                            _,
                                            _,
                                        ) = 'put_4: {
                                            let a: rt::Ref<Map<K, V>> = 'put_5: {
                                                let Map::Node(ref color, _, _, _) = *rt::get(a) else {
                                                    break 'put_5 rt::cell(Map::Empty);
                                                };
                                                match rt::clone(color) {
                                                    Color::Red => {
                                                        let (map2, cell) = rt::open(map);
                                                        let (left, item, right) = rt::unpack!(
                                                            map2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                                        );
                                                        let (left, cell2) = rt::open(left);
                                                        let (a2, y, c2) = rt::unpack!(
                                                            left, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                                        );
                                                        let (a2, cell3) = rt::open(a2);
                                                        let (a2, x, b) = rt::unpack!(
                                                            a2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                                        );
                                                        break 'put_4 (
                                                            a2,
                                                            x,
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
                                                    Color::Black => rt::clone(a),
                                                }
                                            };
                                            let Map::Node(ref color, _, _, _) = *rt::get(c) else {
                                                let (map2, cell) = rt::open(map);
                                                let (left, item, right) = rt::unpack!(
                                                    map2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                                );
                                                rt::release(a);
                                                break 'balance (
                                                    put::<K, V>(right, key, value),
                                                    left,
                                                    item,
                                                    cell,
                                                );
                                            };
                                            match rt::clone(color) {
                                                Color::Red => {
                                                    let (map2, cell) = rt::open(map);
                                                    let (left, item, right) = rt::unpack!(
                                                        map2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                                    );
                                                    let (left, cell2) = rt::open(left);
                                                    let (y, c) = rt::unpack!(
                                                        left, Map::Node { 0 : _, 1 : _, 2 : f3, 3 : f4 }
                                                    );
                                                    let (c, cell3) = rt::open(c);
                                                    let (b, y2, c) = rt::unpack!(
                                                        c, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                                    );
                                                    (a, y, b, y2, c, item, right, cell3, cell2, cell)
                                                }
                                                Color::Black => {
                                                    let (map2, cell) = rt::open(map);
                                                    let (left, item, right) = rt::unpack!(
                                                        map2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                                    );
                                                    rt::release(a);
                                                    break 'balance (
                                                        put::<K, V>(right, key, value),
                                                        left,
                                                        item,
                                                        cell,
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
                                        continue 'put;
                                    }
                                    Color::Black => {
                                        let (map2, cell) = rt::open(map);
                                        let (left, item, right) = rt::unpack!(
                                            map2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                        );
                                        (put::<K, V>(right, key, value), left, item, cell)
                                    }
                                }
                            }
                            Color::Red => {
                                let (map2, cell) = rt::open(map);
                                let (left, item, right) = rt::unpack!(
                                    map2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                );
                                let Map::Node(_, _, _, next) = cell
                                    .place(hole, Map::Node(Color::Red, left, item, rt::hole()))
                                else { rt::unreachable() };
                                hole = next;
                                map = right;
                                continue 'put;
                            }
                        }
                    };
                    let Map::Node(ref color, ref b, _, ref d) = *rt::get(&right) else {
                        rt::fill(
                            hole,
                            cell
                                .cell(
                                    Map::Node(Color::Black, a, item, rt::cell(Map::Empty)),
                                ),
                        );
                        return root.finish();
                    };
                    match rt::clone(color) {
                        Color::Red => {
                            let b: rt::Ref<Map<K, V>> = 'balance_3: {
                                let Map::Node(ref color, _, _, _) = *rt::get(b) else {
                                    break 'balance_3 rt::cell(Map::Empty);
                                };
                                match rt::clone(color) {
                                    Color::Red => {
                                        let (right2, cell2) = rt::open(right);
                                        let (b2, z, d2) = rt::unpack!(
                                            right2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                        );
                                        let (b2, cell3) = rt::open(b2);
                                        let (b2, y, c) = rt::unpack!(
                                            b2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                        );
                                        break 'put_2 (a, item, b2, y, c, z, d2, cell3, cell2, cell);
                                    }
                                    Color::Black => rt::clone(b),
                                }
                            };
                            let Map::Node(ref color, _, _, _) = *rt::get(d) else {
                                rt::fill(
                                    hole,
                                    cell.cell(Map::Node(Color::Black, a, item, right)),
                                );
                                return root.finish();
                            };
                            match rt::clone(color) {
                                Color::Red => {
                                    let (right2, cell2) = rt::open(right);
                                    let (z, d) = rt::unpack!(
                                        right2, Map::Node { 0 : _, 1 : _, 2 : f3, 3 : f4 }
                                    );
                                    let (d, cell3) = rt::open(d);
                                    let (c, z2, d) = rt::unpack!(
                                        d, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                    );
                                    break 'put_2 (a, item, b, z, c, z2, d, cell3, cell2, cell);
                                }
                                Color::Black => {
                                    rt::fill(
                                        hole,
                                        cell.cell(Map::Node(Color::Black, a, item, right)),
                                    );
                                    return root.finish();
                                }
                            }
                        }
                        Color::Black => {
                            rt::fill(
                                hole,
                                cell.cell(Map::Node(Color::Black, a, item, right)),
                            );
                            return root.finish();
                        }
                    }
                };
                let Map::Node(ref color, ref b, _, ref d) = *rt::get(&right) else {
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
                    return root.finish();
                };
                match rt::clone(color) {
                    Color::Red => {
                        let b: rt::Ref<Map<K, V>> = 'balance_4: {
                            let Map::Node(ref color, _, _, _) = *rt::get(b) else {
                                break 'balance_4 rt::cell(Map::Empty);
                            };
                            match rt::clone(color) {
                                Color::Red => {
                                    let (right2, cell2) = rt::open(right);
                                    let (b2, z, d2) = rt::unpack!(
                                        right2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                    );
                                    let (b2, cell3) = rt::open(b2);
                                    let (b2, y, c) = rt::unpack!(
                                        b2, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                    );
                                    break 'put_2 (
                                        rt::cell(Map::Empty),
                                        item,
                                        b2,
                                        y,
                                        c,
                                        z,
                                        d2,
                                        cell3,
                                        cell2,
                                        cell,
                                    );
                                }
                                Color::Black => rt::clone(b),
                            }
                        };
                        let Map::Node(ref color, _, _, _) = *rt::get(d) else {
                            rt::fill(
                                hole,
                                cell
                                    .cell(
                                        Map::Node(Color::Black, rt::cell(Map::Empty), item, right),
                                    ),
                            );
                            return root.finish();
                        };
                        match rt::clone(color) {
                            Color::Red => {
                                let (right2, cell2) = rt::open(right);
                                let (z, d) = rt::unpack!(
                                    right2, Map::Node { 0 : _, 1 : _, 2 : f3, 3 : f4 }
                                );
                                let (d, cell3) = rt::open(d);
                                let (c, z2, d) = rt::unpack!(
                                    d, Map::Node { 0 : _, 1 : f2, 2 : f3, 3 : f4 }
                                );
                                (
                                    rt::cell(Map::Empty),
                                    item,
                                    b,
                                    z,
                                    c,
                                    z2,
                                    d,
                                    cell3,
                                    cell2,
                                    cell,
                                )
                            }
                            Color::Black => {
                                rt::fill(
                                    hole,
                                    cell
                                        .cell(
                                            Map::Node(Color::Black, rt::cell(Map::Empty), item, right),
                                        ),
                                );
                                return root.finish();
                            }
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
                        return root.finish();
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
            return root.finish();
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
        acc, x, xs, map, tuple, here, value, f, f2, f3, f4, left, acc2, cell, right,
        item, root, hole, color, text, left2, map2, next, a2, y, c, x2, cell2, a3, c2,
        cell3, b, y2, a4, d, z, d2, b2, d3, z2
    );
    fn tally_get<'l0, 'a>(
        acc: rt::Ref<Map<&str, u32>>,
        x: &'l0 str,
        map: rt::Ref<Map<&'l0 str, u32>>,
    ) -> rt::Ref<Map<&'l0 str, u32>> {
        let mut acc = acc;
        let (map, cell): (rt::Ref<Map<&str, u32>>, _) = 'blacken: {
            while let Map::Node(_, _, tuple, _) = *rt::get(&acc) {
                let (here, value) = tuple;
                if x < here {
                    let (left,) = rt::unpack!(
                        rt::take(acc), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : _ }
                    );
                    acc = left;
                } else {
                    if x <= here {
                        let value = value + 1u32;
                        let (acc2, cell) = rt::open(acc);
                        rt::drop(acc2);
                        break 'blacken (put_2(map, x, value), cell);
                    }
                    let (right,) = rt::unpack!(
                        rt::take(acc), Map::Node { 0 : _, 1 : _, 2 : _, 3 : f4 }
                    );
                    acc = right;
                }
            }
            rt::release(acc);
            (put(map, x), rt::Token::none())
        };
        let Map::Node(_, _, item, _) = *rt::get(&map) else {
            return rt::cell(Map::Empty);
        };
        let (left, right) = rt::unpack!(
            rt::take(map), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
        );
        cell.cell(Map::Node(Color::Black, left, item, right))
    }
    fn put<'l0, 'a>(
        map: rt::Ref<Map<&'l0 str, u32>>,
        x: &'l0 str,
    ) -> rt::Ref<Map<&'l0 str, u32>> {
        if rt::stack_is_low() {
            return rt::grow(move || put(map, x));
        }
        let mut root = rt::Unfinished::new();
        let mut hole = root.hole();
        let mut map = map;
        while let Map::Node(ref color, ref left, item, _) = *rt::get(&map) {
            let color = rt::clone(color);
            let (text, _) = item;
            if x < text {
                match color {
                    Color::Black => {
                        let (left2, right) = rt::unpack!(
                            rt::take(map), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                        );
                        rt::fill(hole, balance(put(left2, x), item, right));
                        return root.finish();
                    }
                    Color::Red => {
                        let (map2, cell) = rt::open(map);
                        let (left2, right) = rt::unpack!(
                            map2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                        );
                        let Map::Node(_, next, _, _) = cell
                            .place(hole, Map::Node(Color::Red, rt::hole(), item, right))
                        else { rt::unreachable() };
                        hole = next;
                        map = left2;
                        continue;
                    }
                }
            }
            if x <= text {
                let (map2, cell) = rt::open(map);
                let (left2, right) = rt::unpack!(
                    map2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                );
                rt::fill(hole, cell.cell(Map::Node(color, left2, (x, 1u32), right)));
                return root.finish();
            }
            match color {
                Color::Black => {
                    let Map::Node(ref color, ref a2, y, ref c) = *rt::get(left) else {
                        let (right,) = rt::unpack!(
                            rt::take(map), Map::Node { 0 : _, 1 : _, 2 : _, 3 : f4 }
                        );
                        rt::fill(hole, balance_3(put(right, x), item));
                        return root.finish();
                    };
                    match rt::clone(color) {
                        Color::Red => {
                            let (
                                a2,
                                x2,
                                b,
                                y,
                                c,
                                right,
                                cell,
                                cell2,
                                cell3,
                            ): (
                                rt::Ref<Map<&str, u32>>,
                                (&str, u32),
                                rt::Ref<Map<&str, u32>>,
                                (&str, u32),
                                rt::Ref<Map<&str, u32>>,
                                rt::Ref<Map<&str, u32>>,
                                _,
                                _,
                                _,
                            ) = 'put_4: {
                                let a2: rt::Ref<Map<&str, u32>> = 'put_5: {
                                    let Map::Node(ref color, _, x2, _) = *rt::get(a2) else {
                                        break 'put_5 rt::cell(Map::Empty);
                                    };
                                    match rt::clone(color) {
                                        Color::Red => {
                                            let (map2, cell) = rt::open(map);
                                            let (left, right) = rt::unpack!(
                                                map2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                            );
                                            let (left, cell2) = rt::open(left);
                                            let (a3, c2) = rt::unpack!(
                                                left, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                            );
                                            let (a3, cell3) = rt::open(a3);
                                            let (a3, b) = rt::unpack!(
                                                a3, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                            );
                                            break 'put_4 (a3, x2, b, y, c2, right, cell3, cell2, cell);
                                        }
                                        Color::Black => rt::clone(a2),
                                    }
                                };
                                match *rt::get(c) {
                                    Map::Node(ref color, _, y2, _) => {
                                        match rt::clone(color) {
                                            Color::Red => {
                                                let (map2, cell) = rt::open(map);
                                                let (left, right) = rt::unpack!(
                                                    map2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                                );
                                                let (left, cell2) = rt::open(left);
                                                let (c,) = rt::unpack!(
                                                    left, Map::Node { 0 : _, 1 : _, 2 : _, 3 : f4 }
                                                );
                                                let (c, cell3) = rt::open(c);
                                                let (b, c) = rt::unpack!(
                                                    c, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                                );
                                                (a2, y, b, y2, c, right, cell3, cell2, cell)
                                            }
                                            Color::Black => {
                                                let (left, right) = rt::unpack!(
                                                    rt::take(map), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                                );
                                                rt::release(a2);
                                                rt::fill(hole, balance_2(put(right, x), item, left));
                                                return root.finish();
                                            }
                                        }
                                    }
                                    Map::Empty => {
                                        let (left, right) = rt::unpack!(
                                            rt::take(map), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                        );
                                        rt::release(a2);
                                        rt::fill(hole, balance_2(put(right, x), item, left));
                                        return root.finish();
                                    }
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
                            map = right;
                        }
                        Color::Black => {
                            let (left, right) = rt::unpack!(
                                rt::take(map), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                            );
                            rt::fill(hole, balance_2(put(right, x), item, left));
                            return root.finish();
                        }
                    }
                }
                Color::Red => {
                    let (map2, cell) = rt::open(map);
                    let (left, right) = rt::unpack!(
                        map2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                    );
                    let Map::Node(_, _, _, next) = cell
                        .place(hole, Map::Node(Color::Red, left, item, rt::hole())) else {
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
                    (x, 1u32),
                    rt::cell(Map::Empty),
                ),
            ),
        );
        root.finish()
    }
    fn put_2<'l0, 'a>(
        map: rt::Ref<Map<&'l0 str, u32>>,
        x: &'l0 str,
        value: u32,
    ) -> rt::Ref<Map<&'l0 str, u32>> {
        if rt::stack_is_low() {
            return rt::grow(move || put_2(map, x, value));
        }
        let mut root = rt::Unfinished::new();
        let mut hole = root.hole();
        let mut map = map;
        while let Map::Node(ref color, ref left, item, _) = *rt::get(&map) {
            let color = rt::clone(color);
            let (text, _) = item;
            if x < text {
                match color {
                    Color::Black => {
                        let (left2, right) = rt::unpack!(
                            rt::take(map), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                        );
                        rt::fill(hole, balance(put_2(left2, x, value), item, right));
                        return root.finish();
                    }
                    Color::Red => {
                        let (map2, cell) = rt::open(map);
                        let (left2, right) = rt::unpack!(
                            map2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                        );
                        let Map::Node(_, next, _, _) = cell
                            .place(hole, Map::Node(Color::Red, rt::hole(), item, right))
                        else { rt::unreachable() };
                        hole = next;
                        map = left2;
                        continue;
                    }
                }
            }
            if x <= text {
                let (map2, cell) = rt::open(map);
                let (left2, right) = rt::unpack!(
                    map2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                );
                rt::fill(hole, cell.cell(Map::Node(color, left2, (x, value), right)));
                return root.finish();
            }
            match color {
                Color::Black => {
                    let Map::Node(ref color, ref a2, y, ref c) = *rt::get(left) else {
                        let (right,) = rt::unpack!(
                            rt::take(map), Map::Node { 0 : _, 1 : _, 2 : _, 3 : f4 }
                        );
                        rt::fill(hole, balance_3(put_2(right, x, value), item));
                        return root.finish();
                    };
                    match rt::clone(color) {
                        Color::Red => {
                            let (
                                a2,
                                x2,
                                b,
                                y,
                                c,
                                right,
                                cell,
                                cell2,
                                cell3,
                            ): (
                                rt::Ref<Map<&str, u32>>,
                                (&str, u32),
                                rt::Ref<Map<&str, u32>>,
                                (&str, u32),
                                rt::Ref<Map<&str, u32>>,
                                rt::Ref<Map<&str, u32>>,
                                _,
                                _,
                                _,
                            ) = 'put_6: {
                                let a2: rt::Ref<Map<&str, u32>> = 'put_7: {
                                    let Map::Node(ref color, _, x2, _) = *rt::get(a2) else {
                                        break 'put_7 rt::cell(Map::Empty);
                                    };
                                    match rt::clone(color) {
                                        Color::Red => {
                                            let (map2, cell) = rt::open(map);
                                            let (left, right) = rt::unpack!(
                                                map2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                            );
                                            let (left, cell2) = rt::open(left);
                                            let (a3, c2) = rt::unpack!(
                                                left, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                            );
                                            let (a3, cell3) = rt::open(a3);
                                            let (a3, b) = rt::unpack!(
                                                a3, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                            );
                                            break 'put_6 (a3, x2, b, y, c2, right, cell3, cell2, cell);
                                        }
                                        Color::Black => rt::clone(a2),
                                    }
                                };
                                match *rt::get(c) {
                                    Map::Node(ref color, _, y2, _) => {
                                        match rt::clone(color) {
                                            Color::Red => {
                                                let (map2, cell) = rt::open(map);
                                                let (left, right) = rt::unpack!(
                                                    map2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                                );
                                                let (left, cell2) = rt::open(left);
                                                let (c,) = rt::unpack!(
                                                    left, Map::Node { 0 : _, 1 : _, 2 : _, 3 : f4 }
                                                );
                                                let (c, cell3) = rt::open(c);
                                                let (b, c) = rt::unpack!(
                                                    c, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                                );
                                                (a2, y, b, y2, c, right, cell3, cell2, cell)
                                            }
                                            Color::Black => {
                                                let (left, right) = rt::unpack!(
                                                    rt::take(map), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                                );
                                                rt::release(a2);
                                                rt::fill(
                                                    hole,
                                                    balance_2(put_2(right, x, value), item, left),
                                                );
                                                return root.finish();
                                            }
                                        }
                                    }
                                    Map::Empty => {
                                        let (left, right) = rt::unpack!(
                                            rt::take(map), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                                        );
                                        rt::release(a2);
                                        rt::fill(
                                            hole,
                                            balance_2(put_2(right, x, value), item, left),
                                        );
                                        return root.finish();
                                    }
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
                            map = right;
                        }
                        Color::Black => {
                            let (left, right) = rt::unpack!(
                                rt::take(map), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                            );
                            rt::fill(
                                hole,
                                balance_2(put_2(right, x, value), item, left),
                            );
                            return root.finish();
                        }
                    }
                }
                Color::Red => {
                    let (map2, cell) = rt::open(map);
                    let (left, right) = rt::unpack!(
                        map2, Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                    );
                    let Map::Node(_, _, _, next) = cell
                        .place(hole, Map::Node(Color::Red, left, item, rt::hole())) else {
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
                    (x, value),
                    rt::cell(Map::Empty),
                ),
            ),
        );
        root.finish()
    }
    fn balance<'l0, 'a>(
        a2: rt::Ref<Map<&'l0 str, u32>>,
        item: (&'l0 str, u32),
        right: rt::Ref<Map<&'l0 str, u32>>,
    ) -> rt::Ref<Map<&'l0 str, u32>> {
        let Map::Node(ref color, ref a3, y, ref c) = *rt::get(&a2) else {
            rt::release(a2);
            return balance_3(right, item);
        };
        match rt::clone(color) {
            Color::Red => {
                let a3: rt::Ref<Map<&str, u32>> = 'balance_5: {
                    let Map::Node(ref color, _, x, _) = *rt::get(a3) else {
                        break 'balance_5 rt::cell(Map::Empty);
                    };
                    match rt::clone(color) {
                        Color::Red => {
                            let (a4, c2) = rt::unpack!(
                                rt::take(a2), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                            );
                            let (a4, b) = rt::unpack!(
                                rt::take(a4), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                            );
                            return balance_4(a4, x, b, y, c2, item, right);
                        }
                        Color::Black => rt::clone(a3),
                    }
                };
                let Map::Node(ref color, _, y2, _) = *rt::get(c) else {
                    rt::release(a3);
                    return balance_2(right, item, a2);
                };
                match rt::clone(color) {
                    Color::Red => {
                        let (c,) = rt::unpack!(
                            rt::take(a2), Map::Node { 0 : _, 1 : _, 2 : _, 3 : f4 }
                        );
                        let (b, c) = rt::unpack!(
                            rt::take(c), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                        );
                        balance_4(a3, y, b, y2, c, item, right)
                    }
                    Color::Black => {
                        rt::release(a3);
                        balance_2(right, item, a2)
                    }
                }
            }
            Color::Black => balance_2(right, item, a2),
        }
    }
    fn balance_2<'l0, 'a>(
        d: rt::Ref<Map<&'l0 str, u32>>,
        item: (&'l0 str, u32),
        left: rt::Ref<Map<&'l0 str, u32>>,
    ) -> rt::Ref<Map<&'l0 str, u32>> {
        let Map::Node(ref color, ref b, z, ref d2) = *rt::get(&d) else {
            return rt::cell(Map::Node(Color::Black, left, item, rt::cell(Map::Empty)));
        };
        match rt::clone(color) {
            Color::Red => {
                let b: rt::Ref<Map<&str, u32>> = 'balance_6: {
                    let Map::Node(ref color, _, y, _) = *rt::get(b) else {
                        break 'balance_6 rt::cell(Map::Empty);
                    };
                    match rt::clone(color) {
                        Color::Red => {
                            let (b2, d3) = rt::unpack!(
                                rt::take(d), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                            );
                            let (b2, c) = rt::unpack!(
                                rt::take(b2), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                            );
                            return balance_4(left, item, b2, y, c, z, d3);
                        }
                        Color::Black => rt::clone(b),
                    }
                };
                let Map::Node(ref color, _, z2, _) = *rt::get(d2) else {
                    return rt::cell(Map::Node(Color::Black, left, item, d));
                };
                match rt::clone(color) {
                    Color::Red => {
                        let (d2,) = rt::unpack!(
                            rt::take(d), Map::Node { 0 : _, 1 : _, 2 : _, 3 : f4 }
                        );
                        let (c, d2) = rt::unpack!(
                            rt::take(d2), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                        );
                        balance_4(left, item, b, z, c, z2, d2)
                    }
                    Color::Black => rt::cell(Map::Node(Color::Black, left, item, d)),
                }
            }
            Color::Black => rt::cell(Map::Node(Color::Black, left, item, d)),
        }
    }
    fn balance_3<'l0, 'a>(
        d: rt::Ref<Map<&'l0 str, u32>>,
        item: (&'l0 str, u32),
    ) -> rt::Ref<Map<&'l0 str, u32>> {
        let Map::Node(ref color, ref b, z, ref d2) = *rt::get(&d) else {
            return rt::cell(
                Map::Node(Color::Black, rt::cell(Map::Empty), item, rt::cell(Map::Empty)),
            );
        };
        match rt::clone(color) {
            Color::Red => {
                let b: rt::Ref<Map<&str, u32>> = 'balance_7: {
                    let Map::Node(ref color, _, y, _) = *rt::get(b) else {
                        break 'balance_7 rt::cell(Map::Empty);
                    };
                    match rt::clone(color) {
                        Color::Red => {
                            let (b2, d3) = rt::unpack!(
                                rt::take(d), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                            );
                            let (b2, c) = rt::unpack!(
                                rt::take(b2), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                            );
                            return balance_4(
                                rt::cell(Map::Empty),
                                item,
                                b2,
                                y,
                                c,
                                z,
                                d3,
                            );
                        }
                        Color::Black => rt::clone(b),
                    }
                };
                let Map::Node(ref color, _, z2, _) = *rt::get(d2) else {
                    return rt::cell(
                        Map::Node(Color::Black, rt::cell(Map::Empty), item, d),
                    );
                };
                match rt::clone(color) {
                    Color::Red => {
                        let (d2,) = rt::unpack!(
                            rt::take(d), Map::Node { 0 : _, 1 : _, 2 : _, 3 : f4 }
                        );
                        let (c, d2) = rt::unpack!(
                            rt::take(d2), Map::Node { 0 : _, 1 : f2, 2 : _, 3 : f4 }
                        );
                        balance_4(rt::cell(Map::Empty), item, b, z, c, z2, d2)
                    }
                    Color::Black => {
                        rt::cell(Map::Node(Color::Black, rt::cell(Map::Empty), item, d))
                    }
                }
            }
            Color::Black => {
                rt::cell(Map::Node(Color::Black, rt::cell(Map::Empty), item, d))
            }
        }
    }
    fn balance_4<'l0, 'a>(
        a2: rt::Ref<Map<&'l0 str, u32>>,
        x: (&'l0 str, u32),
        b: rt::Ref<Map<&'l0 str, u32>>,
        y: (&'l0 str, u32),
        c: rt::Ref<Map<&'l0 str, u32>>,
        item: (&'l0 str, u32),
        right: rt::Ref<Map<&'l0 str, u32>>,
    ) -> rt::Ref<Map<&'l0 str, u32>> {
        rt::cell(
            Map::Node(
                Color::Red,
                rt::cell(Map::Node(Color::Black, a2, x, b)),
                y,
                rt::cell(Map::Node(Color::Black, c, item, right)),
            ),
        )
    }
    let mut words = words;
    let mut acc: rt::Ref<Map<&str, u32>> = rt::cell(Map::Empty);
    while let [x, ref xs @ ..] = *words {
        words = xs;
        acc = tally_get(rt::clone(&acc), x, acc);
    }
    rt::take(acc)
}
