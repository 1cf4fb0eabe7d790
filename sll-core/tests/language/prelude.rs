//! Every rule of the prelude.

use crate::check_values;

const TABLE: &str = r#"
    map(|x| x * 2, [1, 2]) :: List<u8> => [2, 4]
    filter(|x| x != 2, [1, 2, 3]) :: List<u8> => [1, 3]
    filter_map(|x| x.checked_sub(2), [1, 2, 3]) :: List<u8> => [0, 1]
    flat_map(|n| 0..n, [2, 0, 3]) :: List<u8> => [0, 1, 0, 1, 2]
    fold(|acc, x| acc * 10 + x, 0, [1, 2, 3]) :: u8 => 123
    fold_right(|x, acc| acc * 10 + x, 0, [1, 2, 3]) :: u16 => 321
    [reduce(|a, b| a - b, [9, 1, 2]), reduce(max, [])] :: List<Option<u8>> => [Some(6), None]
    scan(|acc, x| acc + x, 10, [1, 2, 3]) :: List<u8> => [11, 13, 16]
    (sum([1, 2]), sum([1e16, 1.0, -1e16]), sum([])) :: (u8, f64, i8) => (3, 0.0, 0)
    (product([2, 3]), product([])) :: (u8, f32) => (6, 1.0)
    (length(['a', 'b']), length([]), !length([1]) as u128 == usize::MAX as u128 - 1) :: (u8, f64, bool) => (2, 0.0, true)
    count(|x| x > 1, [1, 2, 3]) :: usize => 2
    (is_empty([]), is_empty(repeat(1))) :: (bool, bool) => (true, false)
    append([1], [2, 3]) :: List<u8> => [1, 2, 3]
    (concat([[1], [], [2, 3]]), flatten([[4], [5]])) :: (List<u8>, List<u8>) => ([1, 2, 3], [4, 5])
    (intersperse(',', chars("abc")), intersperse(',', [])) :: (String, String) => ("a,b,c", "")
    map_while(|x| x.checked_sub(2), [3, 1, 5]) :: List<u8> => [1]
    step_by(2, [1, 2, 3]) :: List<u8> => [1, 3]
    (chunks(2, [1, 2, 3]), chunks(1, [])) :: (List<List<u8>>, List<List<u8>>) => ([[1, 2], [3]], [])
    windows(2, [1, 2, 3]) :: List<List<u8>> => [[1, 2], [2, 3]]
    [min_by_key(|x| x / 2, [3, 2, 5]), max_by_key(|x| x / 2, [5, 4, 1])] :: List<Option<u8>> => [Some(3), Some(4)]
    [min_by(|a, b| a > b, [1, 2]), max_by(|a, b| a.cmp(b), [2, 1])] :: List<Option<u8>> => [Some(2), Some(2)]
    (Ok(1).is_ok_and(|x| x > 0), Some(Some(1)).flatten(), Some(1).zip(Some('a')), None.map_or_else(|| 1, |x| x)) :: (bool, Option<u8>, Option<(u8, char)>, u8) => (true, Some(1), Some((1, 'a')), 1)
    reverse([1, 2, 3]) :: List<u8> => [3, 2, 1]
    (zip([1, 2], repeat('a')), zip([1], [])) :: (List<(u8, char)>, List<(u8, u8)>) => ([(1, 'a'), (2, 'a')], [])
    zip_with(|a, b| a - b, [5, 7, 9], [1, 2]) :: List<u8> => [4, 5]
    unzip([(1, 'a'), (2, 'b')]) :: (Vec<u8>, String) => ([1, 2], "ab")
    enumerate(['a', 'b']) :: List<(usize, char)> => [(0, 'a'), (1, 'b')]
    concat([pairs([1, 2, 3]), pairs([4]), pairs([])]) :: List<(u8, u8)> => [(1, 2), (2, 3)]
    [take(2, [1, 2, 3]), take(9, [1]), take(-1i8, [1]), take(0, panic!())] :: List<List<u8>> => [[1, 2], [1], [], []]
    [drop(2, [1, 2, 3]), drop(9, [1]), drop(-1i8, [1])] :: List<List<u8>> => [[3], [], [1]]
    take_while(|x| x < 3, iterate(|x| x + 1, 1)) :: List<u8> => [1, 2]
    drop_while(|x| x < 3, [1, 3, 1]) :: List<u8> => [3, 1]
    [split_at(1, [1, 2]), span(|x| x < 2, [1, 2, 1]), partition(|x| x < 2, [1, 2, 1])] :: List<(List<u8>, List<u8>)> => [([1], [2]), ([1], [2, 1]), ([1, 1], [2])]
    dedup([1, 1, 2, 1, 1]) :: List<u8> => [1, 2, 1]
    [range(1, 3), range(3, 1), range_inclusive(254, 255), 2..=1, 7..=7] :: List<List<u8>> => [[1, 2], [], [254, 255], [], [7]]
    (replicate(2, 'x'), take(5, cycle(chars("ab"))), cycle([])) :: (String, String, String) => ("xx", "ababa", "")
    [any(|x| x > 3, 0..200), any(|x| x, []), all(|x| x < 3, iterate(|x| x + 1, 0)), all(|x| x, [])] :: List<bool> => [true, false, false, true]
    [contains(2, [1, 2]), contains(3, [1, 2])] :: List<bool> => [true, false]
    [starts_with([1], [1, 2]), starts_with([1, 2], [1]), starts_with([2], [1])] :: List<bool> => [true, false, false]
    [find(|x| x > 1, [1, 2, 3]), find(|x| x > 1, [1]), find_map(|x| x.checked_sub(2), [1, 5])] :: List<Option<u8>> => [Some(2), None, Some(3)]
    [position(|c| c == 'b', chars("ab")), position(|c| c == 'c', chars("ab"))] :: List<Option<usize>> => [Some(1), None]
    [lookup("b", [("a", 1), ("b", 2), ("b", 3)]), lookup("c", [])] :: List<Option<u8>> => [Some(2), None]
    [head([1, 2]), head([]), last([1, 2]), last([]), nth(1, [1, 2]), nth(2, [1, 2]), nth(-1i8, [1])] :: List<Option<u8>> => [Some(1), None, Some(2), None, Some(2), None, None]
    [tail([1, 2]), tail([])] :: List<List<u8>> => [[2], []]
    (min(1, 2), max((1, 2), (1, 3)), minimum([2, 1, 3]), maximum([2, 3, 1])) :: (u8, (u8, u8), Option<u8>, Option<u8>) => (1, (1, 3), Some(1), Some(3))
    [sort([3, 1, 2, 5, 4, 1]), sort([1]), sort([])] :: List<List<u8>> => [[1, 1, 2, 3, 4, 5], [1], []]
    [sort_by(|a, b| a / 10 < b / 10, [21, 12, 20, 11, 13]), sort_by(|a, b| a / 10 <= b / 10, [21, 12, 20, 11, 13])] :: List<List<u8>> => [[12, 11, 13, 21, 20], [12, 11, 13, 21, 20]]
    sort_by_key(|word| word.len(), ["ccc", "b", "a"]) :: List<&str> => ["b", "a", "ccc"]
    map(|o| (o.is_some(), o.is_none(), o.is_some_and(|x| x > 0)), [Some(1), None]) :: List<(bool, bool, bool)> => [(true, false, true), (false, true, false)]
    [Some(1).unwrap(), Some(2).expect("x"), Some(3).unwrap_or(0), None.unwrap_or(4), Some(4).map_or(0, |x| x + 1), None.map_or(6, |x| x)] :: List<u8> => [1, 2, 3, 4, 5, 6]
    [Some(1).map(|x| x + 1), Some(1).and_then(|_| None), Some(1).filter(|x| x > 1), None.or(Some(3)), Some(4).or(Some(5))] :: List<Option<u8>> => [Some(2), None, None, Some(3), Some(4)]
    [Some(1).ok_or(2), None.ok_or(2), Ok(1).map(|x| x + 1), Err(1).map_err(|x| x + 2), Ok(4).and_then(Err)] :: List<Result<u8, u8>> => [Ok(1), Err(2), Ok(2), Err(3), Err(4)]
    map(|r| (r.is_ok(), r.is_err(), r.ok(), r.unwrap_or(Ok(9).unwrap())), [Ok(1), Err(2)]) :: List<(bool, bool, Option<u8>, u8)> => [(true, false, Some(1), 1), (false, true, None, 9)]
    [Some(1).unwrap_or_else(|| 0), None.unwrap_or_else(|| 2), Ok(3).expect("x"), Err(2).unwrap_or_else(|e| e * 2)] :: List<u8> => [1, 2, 3, 4]
    [None.or_else(|| Some(1)), Err(2).err(), (1 > 0).then(|| 3), true.then_some(4), false.then_some(5)] :: List<Option<u8>> => [Some(1), Some(2), Some(3), Some(4), None]
    (None.ok_or_else(|| 1), Err(1).or_else(|e| Ok(e + 1)), Some(0).is_none_or(|x| x > 0)) :: (Result<u8, u8>, Result<u8, u8>, bool) => (Err(1), Ok(2), false)
    [char::from_digit(9, 10), char::from_digit(10, 10), char::from_digit(35, 36)] :: List<Option<char>> => [Some('9'), None, Some('z')]
    [take(2, 7..), [1; 3], [1; 0]] :: List<List<u8>> => [[7, 8], [1, 1, 1], []]
"#;

#[test]
fn rules_compute_what_they_should() {
    check_values("", TABLE);
}

#[test]
fn every_rule_is_tested_and_documented() {
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/prelude.md"));
    let manual = manual.expect("the manual is in the workspace");
    let clauses = include_str!("../../../sll-front/src/check/prelude.sll").lines();
    let clauses = clauses.chain(include_str!("../../../sll-front/src/check/methods.sll").lines());
    for (name, _) in clauses
        .filter(|line| !line.starts_with([' ', '/', '}']) && !line.contains("__"))
        .filter_map(|line| line.split_once('('))
    {
        let method =
            ["_option_", "_result_", "_bool_"].iter().find_map(|owner| name.strip_prefix(owner));
        if method.is_some() || !name.starts_with('_') {
            let call = format!("{}(", method.unwrap_or(name));
            assert!(TABLE.contains(&call), "{name} has no test");
            assert!(manual.contains(&format!("`{call}")), "{name} is not in the manual");
        }
    }
}
