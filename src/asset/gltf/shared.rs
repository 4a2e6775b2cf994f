//! What all parts of the reader use: its errors, warnings and limits.

use gltf_json::Index;
use rustc_hash::FxHashMap;

/// The cause of a failure, to which the caller adds the file's name.
pub(super) type Outcome<T> = Result<T, String>;

/// The most meshes that a scene may place, counting each primitive.
pub(super) const MAX_PARTS: usize = 2_000_000;

pub(super) fn check_part_count(count: usize) -> Outcome<()> {
    if count > MAX_PARTS { Err(format!("the scene places more than {MAX_PARTS} primitives")) } else { Ok(()) }
}

pub(super) fn item<'a, T>(list: &'a [T], index: Index<T>, kind: &str) -> Outcome<&'a T> {
    list.get(index.value()).ok_or_else(|| format!("{kind} {index} does not exist"))
}

pub(super) fn warn(warnings: &mut Vec<String>, warning: String) {
    if !warnings.contains(&warning) {
        warnings.push(warning);
    }
}

/// Numbers distinct keys in the order in which they are first seen, and keeps a note with each.
pub(super) struct Interner<K, N> {
    pub(super) numbers: FxHashMap<K, usize>,
    pub(super) list: Vec<(K, N)>,
}

impl<K, N> Default for Interner<K, N> {
    fn default() -> Self {
        Self { numbers: FxHashMap::default(), list: Vec::new() }
    }
}

impl<K: Clone + Eq + std::hash::Hash, N> Interner<K, N> {
    pub(super) fn intern(&mut self, key: K, note: N) -> usize {
        *self.numbers.entry(key.clone()).or_insert_with(|| {
            self.list.push((key, note));
            self.list.len() - 1
        })
    }
}
