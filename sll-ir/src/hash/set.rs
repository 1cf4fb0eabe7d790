//! A set in the order of insertion, but that removing an element moves the last one to its place.

use std::borrow::Borrow;
use std::hash::Hash;
use std::{fmt, slice, vec};

use super::hash_of;
use super::table::{END, Table};

#[derive(Clone)]
pub struct Set<K> {
    keys: Vec<K>,
    table: Table,
}

impl<K> Set<K> {
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    pub fn iter(&self) -> slice::Iter<'_, K> {
        self.keys.iter()
    }

    pub fn clear(&mut self) {
        *self = Self::default();
    }

    pub(super) fn push(&mut self, key: K, hash: u32) {
        self.keys.push(key);
        self.table.push(hash);
    }

    pub(super) fn remove_at(&mut self, position: usize) {
        self.keys.swap_remove(position);
        self.table.swap_remove(position);
    }
}

impl<K: Hash + Eq> Set<K> {
    /// The key's position, or else its hash.
    pub(super) fn find<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Result<usize, u32>
    where
        K: Borrow<Q>,
    {
        let (hash, mut position) = (hash_of(key), END);
        loop {
            position = self.table.after(position, hash);
            if position == END {
                return Err(hash);
            }
            if *self.keys.as_slice()[position as usize].borrow() == *key {
                return Ok(position as usize);
            }
        }
    }

    pub fn contains<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.find(key).is_ok()
    }

    /// Whether the key is new.
    pub fn insert(&mut self, key: K) -> bool {
        let Err(hash) = self.find(&key) else { return false };
        self.push(key, hash);
        true
    }
}

impl<K> Default for Set<K> {
    fn default() -> Self {
        Self { keys: Vec::new(), table: Table::default() }
    }
}

impl<K: Hash + Eq> PartialEq for Set<K> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().all(|key| other.contains(key))
    }
}

impl<K: Hash + Eq> Eq for Set<K> {}

impl<K: fmt::Debug> fmt::Debug for Set<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self).finish()
    }
}

impl<K: Hash + Eq> Extend<K> for Set<K> {
    fn extend<I: IntoIterator<Item = K>>(&mut self, keys: I) {
        for key in keys {
            self.insert(key);
        }
    }
}

impl<'a, K: Hash + Eq + Copy> Extend<&'a K> for Set<K> {
    fn extend<I: IntoIterator<Item = &'a K>>(&mut self, keys: I) {
        self.extend(keys.into_iter().copied());
    }
}

impl<K: Hash + Eq> FromIterator<K> for Set<K> {
    fn from_iter<I: IntoIterator<Item = K>>(keys: I) -> Self {
        let mut set = Self::default();
        set.extend(keys);
        set
    }
}

impl<K> IntoIterator for Set<K> {
    type Item = K;
    type IntoIter = vec::IntoIter<K>;

    fn into_iter(self) -> Self::IntoIter {
        self.keys.into_iter()
    }
}

impl<'a, K> IntoIterator for &'a Set<K> {
    type Item = &'a K;
    type IntoIter = slice::Iter<'a, K>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
