//! Maps and sets that keep the order of insertion, so that output is the same on every machine.
//!
//! They stand in for `std`'s, whose order depends on the processor and the version of Rust, and of
//! which every user would compile a hundred unoptimized copies. Here the table is not generic.

mod map;
mod set;
mod table;

use std::hash::{Hash, Hasher};

pub use map::{Entry, Map};
pub use set::Set;

/// Folds `word` into `state`.
#[inline(always)]
pub const fn mix(state: u64, word: u64) -> u64 {
    let product = ((state ^ word ^ 0x2545_f491_4f6c_dd1d) as u128) * 0x9e37_79b9_7f4a_7c15;
    (product as u64) ^ ((product >> 64) as u64)
}

/// The same for the same text, in every run.
pub fn digest(text: &str) -> u64 {
    let mut mixer = Mixer(0);
    mixer.write(text.as_bytes());
    mixer.0
}

fn hash_of<K: Hash + ?Sized>(key: &K) -> u32 {
    let mut mixer = Mixer(0);
    key.hash(&mut mixer);
    mixer.0 as u32
}

struct Mixer(u64);

impl Hasher for Mixer {
    #[inline(always)]
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.0 = mix(self.0, byte as u64);
        }
    }

    #[inline(always)]
    fn write_u32(&mut self, word: u32) {
        self.0 = mix(self.0, word as u64);
    }

    #[inline(always)]
    fn write_u64(&mut self, word: u64) {
        self.0 = mix(self.0, word);
    }

    #[inline(always)]
    fn write_usize(&mut self, word: usize) {
        self.0 = mix(self.0, word as u64);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn a_map_agrees_with_the_standard_one() {
        for bound in [3, 40, 2000] {
            let (mut map, mut model) = (Map::default(), BTreeMap::new());
            for step in 0..20_000 {
                let key = mix(1, step) % bound;
                match mix(2, step) % 1000 {
                    0 => {
                        map.retain(|key, _| key % 3 != 0);
                        model.retain(|key, _| key % 3 != 0);
                    }
                    1..350 => assert_eq!(map.remove(&key), model.remove(&key)),
                    350..700 => assert_eq!(map.insert(key, step), model.insert(key, step)),
                    _ => assert_eq!(map.entry(key).or_default(), model.entry(key).or_default()),
                }
                assert_eq!((map.len(), map.get(&(key / 2))), (model.len(), model.get(&(key / 2))));
            }
            assert_eq!(map.into_iter().collect::<BTreeMap<_, _>>(), model);
        }
    }

    #[test]
    fn the_order_is_that_of_first_insertion() {
        let set: Set<_> = ["pear", "fig", "pear", "apple"].into_iter().collect();
        assert!(set.into_iter().eq(["pear", "fig", "apple"]));
    }
}
