//! What has changed among the things that cast shadows, so that cached maps and probes are redrawn no more than they must be.
//!
//! An instance stands still until it is first moved after having been shown. It is then a dynamic instance until a restart. One that deforms or fades always is.

use rustc_hash::{FxHashMap, FxHashSet};
use slotmap::SecondaryMap;

use super::materials::MaterialTables;
use crate::asset::Bounds;
use crate::world::{InstanceHandle, MaterialHandle};

/// Beyond this many, boxes are merged.
const MAX_INVALIDATED: usize = 64;

const LATELY: usize = 1024;

#[derive(Default)]
pub struct Casters {
    /// Changes when anything may have, wherever it is, as when the settings turn a feature off.
    pub everywhere: u64,
    /// Changes when a static instance comes, goes or starts to move.
    pub still: u64,
    /// Change when a rigid or a deformed caster comes, goes or moves.
    pub rigid: u64,
    pub deformed: u64,
    /// Where still things have come or gone. Whoever keeps a cache takes these.
    pub invalidated: Vec<Bounds>,
    /// Where they have only changed their colours, which no shadow shows.
    pub restyled: Vec<Bounds>,
    /// With whether each would be one even if it had never moved, as what deforms or fades is.
    pub(super) dynamic: SecondaryMap<InstanceHandle, bool>,
    pub(super) unsorted: FxHashMap<MaterialHandle, Vec<Bounds>>,
    stirred: FxHashSet<(MaterialHandle, bool)>,
    /// Spares most moves the hashing.
    lately_moved: Vec<Option<(MaterialHandle, bool)>>,
}

impl Casters {
    #[inline]
    pub(super) fn note_moved(&mut self, batch: u32, material: MaterialHandle, is_deformed: bool) {
        self.lately_moved.resize(LATELY, None);
        let what = Some((material, is_deformed));
        if std::mem::replace(&mut self.lately_moved[batch as usize % LATELY], what) != what {
            self.stirred.extend(what);
        }
    }

    pub(super) fn invalidate(&mut self, material: MaterialHandle, bounds: Bounds) {
        add(self.unsorted.entry(material).or_default(), bounds);
    }

    pub(super) fn invalidate_whatever_casts(&mut self, bounds: Bounds) {
        add(&mut self.invalidated, bounds);
    }

    pub(super) fn restyle(&mut self, bounds: Bounds) {
        add(&mut self.restyled, bounds);
    }

    /// Flames and glass cast no shadows, however they move.
    pub(super) fn settle(&mut self, materials: &MaterialTables) {
        let boxes = std::mem::take(&mut self.unsorted)
            .into_iter()
            .filter(|it| materials.may_cast(it.0))
            .flat_map(|it| it.1);
        boxes.for_each(|bounds| add(&mut self.invalidated, bounds));
        self.lately_moved.clear();
        for (_, is_deformed) in self.stirred.drain().filter(|it| materials.may_cast(it.0)) {
            *if is_deformed { &mut self.deformed } else { &mut self.rigid } += 1;
        }
    }
}

fn add(boxes: &mut Vec<Bounds>, bounds: Bounds) {
    match boxes.get_mut(MAX_INVALIDATED - 1) {
        Some(last) => *last = last.union(bounds),
        None => boxes.push(bounds),
    }
}
