const _: () = {
    fn _restated(value: &serde_json::Value) {
        match *value {
            serde_json::Value::Null => {}
            serde_json::Value::Bool(ref field0) => {
                let _: *const bool = field0;
            }
            serde_json::Value::String(ref field0) => {
                let _: *const String = field0;
            }
            serde_json::Value::Array(ref field0) => {
                let _: *const Vec<serde_json::Value> = field0;
            }
            _ => {}
        }
    }
};

pub fn cleaned(table: serde_json::Value) -> serde_json::Value {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt, Some, Vec};
    rt::locals!(out, f, items, value, recycler, x, xs);
    fn in_cells_in_cells_in_cells(table: serde_json::Value) -> serde_json::Value {
        if rt::stack_is_low() {
            return rt::grow(move || in_cells_in_cells_in_cells(table));
        }
        match table {
            serde_json::Value::Array(_) => {
                let out: Vec<serde_json::Value> = Vec::new();
                let (items,) = rt::unpack!(table, serde_json::Value::Array { 0 : f });
                serde_json::Value::Array(map_map_map(rt::into_iter(items), out))
            }
            _ => {
                let serde_json::Value::String(ref value) = table else {
                    return table;
                };
                if value.as_str() == "" {
                    return serde_json::Value::Null;
                }
                if value.as_str() == "-" {
                    return serde_json::Value::Null;
                }
                if value.as_str() == "yes" {
                    return serde_json::Value::Bool(true);
                }
                if value.as_str() == "no" {
                    serde_json::Value::Bool(false)
                } else if value.as_str().contains('@') {
                    serde_json::Value::Null
                } else {
                    table
                }
            }
        }
    }
    fn map_map_map(
        items: rt::IntoIter<serde_json::Value>,
        mut out: Vec<serde_json::Value>,
    ) -> Vec<serde_json::Value> {
        let mut recycler = rt::Recycler::new(items);
        let mut items = &mut recycler;
        while let Some((x, mut xs)) = rt::split_first(items) {
            xs.push(in_cells_in_cells_in_cells(x));
            items = xs;
        }
        rt::append(&mut out, recycler.finish());
        out
    }
    in_cells_in_cells_in_cells(table)
}

pub fn gaps_when_cleaned(table: &serde_json::Value) -> usize {
    #![allow(clippy::all, clippy::pedantic)]
    use ::sll_runtime::__private::{self as rt, usize};
    rt::locals!(items, total, x, xs, value);
    fn gaps_in_cells_in_cells(table: &serde_json::Value) -> usize {
        if rt::stack_is_low() {
            return rt::grow(move || gaps_in_cells_in_cells(table));
        }
        match *table {
            serde_json::Value::Array(ref items) => {
                let mut items = items.as_slice();
                let mut total = 0usize;
                while let [ref x, ref xs @ ..] = *items {
                    items = xs;
                    total += gaps_in_cells_in_cells(x);
                }
                total
            }
            _ => {
                let serde_json::Value::String(ref value) = *table else {
                    match *table {
                        serde_json::Value::Null => return 1usize,
                        _ => return 0usize,
                    }
                };
                if value.as_str() == "" {
                    return 1usize;
                }
                if value.as_str() == "-" {
                    return 1usize;
                }
                if value.as_str() == "yes" {
                    return 0usize;
                }
                if value.as_str() == "no" {
                    0usize
                } else if value.as_str().contains('@') {
                    1usize
                } else {
                    0usize
                }
            }
        }
    }
    gaps_in_cells_in_cells(table)
}
