//! An array is not copied to be read, nor an element to be changed.

use std::panic::catch_unwind;

use crate::both_ways;
use crate::probes::{Item, clones, item, items, requests, weight};

fn heavier(old: Item, by: u32) -> Item {
    let new = item(weight(&old) + by);
    drop(old);
    new
}

const fn size(xs: &[usize]) -> usize {
    xs.len()
}

/// The result, if it takes far fewer allocations than the 1,000 rounds of each test.
#[track_caller]
fn without_copies<R>(work: impl FnOnce() -> R) -> R {
    let (result, count) = requests(work);
    assert!(count < 100, "{count} allocations");
    result
}

both_ways! {
    {
        extern fn heavier(old: Item, by: u32) -> Item;
        extern fn weight(item: &Item) -> u32;
        extern fn size(xs: &[usize]) -> usize;

        struct Account { name: String, log: Vec<u32> }
        struct Walk { steps: List<usize>, total: usize }

        mark(grid, i, j) = { let row = grid[i]; if row[j] == 0 { grid.set(i, row.set(j, 1)) } else { grid } };
        record(accounts, i, x) = { let old = accounts[i]; accounts.set(i, Account { log: old.log.push(x), ..old }) };
        walk(state, 0) = state.total;
        walk(state, n) = walk(Walk { total: state.total + size(state.steps), ..state }, n - 1);

        fn buckets(n: usize) -> Vec<Vec<usize>> { (0..n).fold(vec![vec![]; 3], |all, x| all.set(x % 3, all[x % 3].push(x))) }
        fn paths(n: usize) -> u64 {
            let fill = |grid, i| (1..n).fold(grid, |grid, j| grid.set(i, grid[i].set(j, grid[i - 1][j] + grid[i][j - 1])));
            (1..n).fold(vec![vec![1; n]; n], fill)[n - 1][n - 1]
        }
        fn shortest(d: Vec<Vec<u32>>) -> Vec<Vec<u32>> {
            let relax = |d, k, i, j| if d[i][k] + d[k][j] < d[i][j] { d.set(i, d[i].set(j, d[i][k] + d[k][j])) } else { d };
            let n = d.len();
            (0..n).fold(d, |d, k| (0..n).fold(d, |d, i| (0..n).fold(d, |d, j| relax(d, k, i, j))))
        }
        fn pascal(n: usize) -> u64 {
            let next = |rows, i| (0..=i).map(|j| if j == 0 || j == i { 1 } else { rows[i - 1][j - 1] + rows[i - 1][j] });
            (1..n).fold(vec![vec![1]], |rows, i| rows.push(next(rows, i)))[n - 1][2]
        }
        fn tallied(table: Vec<(String, u32)>, at: &[usize]) -> Vec<(String, u32)> { at.fold(table, |t, i| t.set(i, (t[i].0, t[i].1 + 1))) }
        fn marked(grid: Vec<Vec<u8>>, n: usize) -> Vec<Vec<u8>> { (0..n).fold(grid, |grid, k| mark(grid, k % 2, k / 4)) }
        fn deep(cube: Vec<Vec<Vec<u8>>>, n: usize) -> Vec<Vec<Vec<u8>>> { (0..n).fold(cube, |c, k| c.set(0, c[0].set(k % 2, c[0][k % 2].push(1)))) }
        fn logged(xs: &[u32]) -> Vec<usize> {
            let blank = Account { name: "a".to_string(), log: vec![] };
            xs.fold(vec![blank; 2], |accounts, x| record(accounts, x as usize % 2, x)).map(|account| account.log.len())
        }
        fn loaded(piles: Vec<Item>, at: &[usize]) -> Vec<Item> { at.fold(piles, |piles, i| piles.set(i, heavier(piles[i], 1))) }
        fn stacked(n: usize, depth: usize) -> usize { (0..n).fold([0, 1], |stack, x| Cons((stack[depth] + x) % 7, stack))[0] }
        fn with_old_row(grid: Vec<Vec<u8>>) -> (Vec<Vec<u8>>, Vec<u8>) { let row = grid[0]; (grid.set(0, row.push(1)), row) }
        fn with_old_grid(grid: Vec<Vec<u8>>) -> (Vec<Vec<u8>>, Vec<Vec<u8>>) { (grid.set(0, grid[0].push(1)), grid) }

        fn range_sums(xs: &[usize]) -> Vec<usize> {
            let sums = Cons(0, xs.scan(0, |sum, x| sum + x));
            xs.map(|x| sums[sums.len() - 1] - sums[x])
        }
        fn padded(xs: &[usize]) -> usize { let all = Cons(0, xs); xs.map(|x| x * size(all)).sum() }
        fn by_rows(xs: &[usize]) -> usize {
            let rows = (0..3).map(|k| xs.map(|x| x + k));
            xs.map(|_| rows.map(size).sum::<usize>()).sum()
        }
        fn walked(xs: &[usize]) -> usize { walk(Walk { steps: xs.rev(), total: 0 }, xs.len()) }
        fn at_least(start: Item, least: u32) -> Option<Item> { iterate(|old| heavier(old, 1), start).find(|new| weight(new) >= least) }
    }

    #[test]
    fn a_row_is_changed_where_it_lies() {
        assert_eq!(without_copies(|| buckets(1000))[1][..3], [1, 4, 7]);
        assert_eq!(without_copies(|| paths(32)), 465_428_353_255_261_088);
        assert_eq!(without_copies(|| marked(vec![vec![0; 250]; 2], 1000)), [[1; 250]; 2]);
        assert_eq!(without_copies(|| deep(vec![vec![vec![]; 2]], 1000)), [[[1; 500]; 2]]);
        let row = |i: u32| (0..20).map(|j| i.abs_diff(j).pow(2)).collect();
        let squares = (0..20).map(row).collect();
        assert_eq!(without_copies(|| shortest(squares))[0], (0..20).collect::<Vec<_>>());
        assert_eq!(without_copies(|| tallied(vec![("a".into(), 0)], &[0; 1000])), [("a".into(), 1000)]);
        assert_eq!(without_copies(|| logged(&[1; 1000])), [0, 1000]);
        assert_eq!(clones(|| loaded(items([10, 20, 30]), &[0, 2, 0, 1])), (items([12, 21, 31]), 0));
    }

    #[test]
    fn what_is_needed_again_stays_as_it_was() {
        let (old, new) = (vec![vec![7], vec![8]], vec![vec![7, 1], vec![8]]);
        assert_eq!(with_old_row(old.clone()), (new.clone(), vec![7]));
        assert_eq!(with_old_grid(old.clone()), (new, old));
    }

    #[test]
    fn a_bad_index_panics_and_leaks_nothing() {
        let panic = catch_unwind(|| loaded(items([1, 2]), &[0, 2])).unwrap_err();
        assert!(panic.downcast_ref::<String>().unwrap().contains("the len is 2 but the index is 2"));
        assert_eq!(Item::alive(), 0);
    }

    #[test]
    fn a_list_becomes_an_array_once() {
        assert_eq!(range_sums(&[0, 2, 1, 3]), [6, 4, 6, 3]);
        assert_eq!(without_copies(|| range_sums(&[1; 1000])), [999; 1000]);
        assert_eq!(without_copies(|| padded(&[1; 1000])), 1_001_000);
        let (value, count) = requests(|| pascal(50));
        assert!(value == 1176 && count < 500, "{value} with {count} allocations");
        assert_eq!(without_copies(|| by_rows(&[1; 1000])), 3_000_000);
        assert_eq!(without_copies(|| walked(&[1; 1000])), 1_000_000);
    }

    #[test]
    fn a_list_that_grows_at_its_front_is_walked_to_an_index() {
        let expected = (0..1000).fold((0, 1), |(top, below), x| ((below + x) % 7, top)).0;
        assert_eq!(without_copies(|| stacked(1000, 1)), expected);
        let panic = catch_unwind(|| stacked(1, 2)).unwrap_err();
        assert!(panic.downcast_ref::<String>().unwrap().contains("index out of bounds"));
    }

    #[test]
    fn a_thunk_shares_a_value_rather_than_clone_it() {
        let (found, count) = clones(|| at_least(item(0), 100));
        assert!(found == Some(item(100)) && count <= 1, "{count} clones");
    }
}
