//! Three passes over another crate's tree, `serde_json::Value`. They become one walk, which reuses the
//! tree's own vectors; and a count of what they would leave builds nothing at all.

use serde_json::json;
use sll_runtime::sll;

sll! {
    extern enum serde_json::Value { Null, Bool(bool), String(String), Array(Vec<Value>), .. }

    in_cells(change, Array(items)) = Array(map(|item| in_cells(change, item), items));
    in_cells(change, cell) = change(cell);

    blank(String("" | "-")) = Null;
    blank(other) = other;

    flag(String("yes")) = Bool(true);
    flag(String("no")) = Bool(false);
    flag(other) = other;

    conceal(String(text)) if text.contains('@') = Null;
    conceal(other) = other;

    clean(table) = in_cells(conceal, in_cells(flag, in_cells(blank, table)));

    gaps(Null) = 1;
    gaps(Array(items)) = sum(map(gaps, items));
    gaps(_) = 0;

    pub fn cleaned(table: Value) -> Value { clean(table) }

    #[ensure(eliminates(List), in_place)]
    pub fn gaps_when_cleaned(table: &Value) -> usize { gaps(clean(table)) }
}

fn main() {
    let table = json!([["Ada", "ada@example.org", "yes", 36], ["Alan", "-", "no", 41]]);
    println!("{} gaps in {}", gaps_when_cleaned(&table), cleaned(table.clone()));
}

#[test]
fn each_pass_reaches_every_cell() {
    let table = json!([["a@b", ""], ["yes", 1.5, ["no", "-"]], "plain", {"kept": "yes"}]);
    assert_eq!(gaps_when_cleaned(&table), 3);
    let expected = json!([[null, null], [true, 1.5, [false, null]], "plain", {"kept": "yes"}]);
    assert_eq!(cleaned(table), expected);
}
