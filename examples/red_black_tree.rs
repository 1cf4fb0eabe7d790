//! A persistent ordered map. Balancing is four patterns; a tree that nothing else holds is updated
//! in place, and an old version that someone kept stays as it was.

use sll_runtime::sll;

sll! {
    #![strict]

    #[derive(Copy, Debug, PartialEq)]
    pub enum Color { Red, Black }

    #[derive(Debug)]
    pub enum Map<K, V> { Empty, Node(Color, Map<K, V>, (K, V), Map<K, V>) }

    balance(Black, Node(Red, Node(Red, a, x, b), y, c), z, d) = rotated(a, x, b, y, c, z, d);
    balance(Black, Node(Red, a, x, Node(Red, b, y, c)), z, d) = rotated(a, x, b, y, c, z, d);
    balance(Black, a, x, Node(Red, Node(Red, b, y, c), z, d)) = rotated(a, x, b, y, c, z, d);
    balance(Black, a, x, Node(Red, b, y, Node(Red, c, z, d))) = rotated(a, x, b, y, c, z, d);
    balance(color, left, item, right) = Node(color, left, item, right);
    rotated(a, x, b, y, c, z, d) = Node(Red, Node(Black, a, x, b), y, Node(Black, c, z, d));

    put(Empty, key, value) = Node(Red, Empty, (key, value), Empty);
    put(Node(color, left, item, right), key, value) =
        if key < item.0 {
            balance(color, put(left, key, value), item, right)
        } else if key > item.0 {
            balance(color, left, item, put(right, key, value))
        } else {
            Node(color, left, (key, value), right)
        };

    blacken(Node(_, left, item, right)) = Node(Black, left, item, right);
    blacken(Empty) = Empty;

    in_order(Empty, rest) = rest;
    in_order(Node(_, left, item, right), rest) = in_order(left, Cons(item, in_order(right, rest)));

    pub fn insert<K: Ord + Clone, V: Clone>(map: Map<K, V>, key: K, value: V) -> Map<K, V> {
        blacken(put(map, key, value))
    }

    pub fn get<K: Ord + Clone, V: Clone>(map: &Map<K, V>, key: &K) -> Option<V> {
        match map {
            Empty => None,
            Node(_, left, (here, _), _) if key < here => get(left, key),
            Node(_, _, (here, _), right) if key > here => get(right, key),
            Node(_, _, (_, value), _) => Some(value),
        }
    }

    pub fn items<K: Clone, V: Clone>(map: &Map<K, V>) -> Vec<(K, V)> { in_order(map, Nil) }

    /// How often each word occurs.
    pub fn tally<'a>(words: &[&'a str]) -> Map<&'a str, u32> {
        fold(|map, word| match get(map, word) {
            Some(count) => insert(map, word, count + 1),
            None => insert(map, word, 1),
        }, Empty, words)
    }
}

fn main() {
    let words: Vec<_> = "to be or not to be".split(' ').collect();
    let before = tally(&words);
    let after = insert(before.clone(), "question", 1);
    println!("{:?}\n{:?}", items(&before), items(&after));
    println!("be: {:?}", get(&after, &"be"));
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    /// The number of black nodes on every path, having checked that no red node has a red child.
    fn black_height<K, V>(map: &Map<K, V>, parent: Color) -> usize {
        let Map::Node(color, left, _, right) = map else { return 0 };
        assert_ne!((parent, *color), (Color::Red, Color::Red));
        let height = black_height(left, *color);
        assert_eq!(height, black_height(right, *color));
        height + usize::from(*color == Color::Black)
    }

    #[test]
    fn every_version_agrees_with_a_btree_map() {
        let (mut map, mut plain) = (Map::Empty, BTreeMap::new());
        let mut versions = Vec::new();
        for step in 0..5000u64 {
            let key = (step * step * 7919 % 2003).to_string();
            assert_eq!(get(&map, &key), plain.get(&key).copied());
            plain.insert(key.clone(), step);
            map = insert(map, key, step);
            if step % 97 == 0 {
                versions.push((map.clone(), plain.clone()));
            }
        }
        for (map, plain) in versions {
            assert!(black_height(&map, Color::Red) > 0);
            assert_eq!(items(&map), Vec::from_iter(plain));
        }
    }

    #[test]
    fn tallies_words() {
        assert_eq!(items(&tally(&["b", "a", "b"])), [("a", 1), ("b", 2)]);
    }
}
