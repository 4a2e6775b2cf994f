//! Objects that are counted while others refer to them.

use slotmap::{Key, SlotMap};

use crate::{Error, Result};

/// Objects of one kind, each with a count of those that refer to it.
pub struct Registry<K: Key, T> {
    kind: &'static str,
    entries: SlotMap<K, (T, usize)>,
}

impl<K: Key, T> Registry<K, T> {
    pub(super) fn new(kind: &'static str) -> Self {
        Self { kind, entries: SlotMap::with_key() }
    }

    pub fn add(&mut self, value: T) -> K {
        self.entries.insert((value, 0))
    }

    pub fn get(&mut self, key: K) -> Result<&mut T> {
        self.entries.get_mut(key).map(|entry| &mut entry.0).ok_or(Error::StaleHandle(self.kind))
    }

    pub fn iter(&self) -> impl Iterator<Item = (K, &T)> {
        self.entries.iter().map(|(key, entry)| (key, &entry.0))
    }

    pub fn holders(&self, key: K) -> usize {
        self.entries.get(key).map_or(0, |entry| entry.1)
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[cfg(test)]
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn hold(&mut self, key: K) {
        self.entries[key].1 += 1;
    }

    pub fn release(&mut self, key: K) {
        self.entries[key].1 -= 1;
    }

    pub fn remove(&mut self, key: K) -> Result<T> {
        if self.entries.get(key).is_some_and(|entry| entry.1 > 0) {
            return Err(Error::InUse(self.kind));
        }
        self.entries.remove(key).map(|entry| entry.0).ok_or(Error::StaleHandle(self.kind))
    }
}
