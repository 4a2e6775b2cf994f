//! Resources that outlive a frame. A technique owns a handle to each, and dropping the handle frees it.
//!
//! A graph may be declared and never run, so declaring changes no handle. What each holds is known from the last plan that ran.

use std::marker::PhantomData;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use super::render_graph::RenderGraph;
use super::resource::{Handle, Lifetime, PersistentKey, ResourceKind, Retained, Shape};

/// Owns an [`Image`](super::Image) or a [`Buffer`](super::Buffer) from frame to frame. It has no memory until a graph uses it.
pub struct Persistent<R> {
    id: Arc<u64>,
    kind: PhantomData<fn() -> R>,
}

impl<R> Default for Persistent<R> {
    fn default() -> Self {
        Self { id: Arc::new(PersistentKey::unique().id), kind: PhantomData }
    }
}

/// Owns two resources that take turns: each frame writes one, and reads what the last frame wrote.
pub struct History<R>(Persistent<R>);

impl<R> Default for History<R> {
    fn default() -> Self {
        Self(Persistent::default())
    }
}

/// What a technique knows on the CPU of its persistent resources, such as which parts of a cache are drawn.
#[derive(Default)]
pub struct Memo<T>(Arc<Mutex<T>>);

impl<T: Clone> Memo<T> {
    /// As the last graph that ran has left it.
    pub fn get(&self) -> T {
        self.0.lock().clone()
    }
}

/// Some persistent resources.
#[derive(Clone, Default)]
pub struct Owners(Vec<u64>);

/// A persistent resource, as a frame finds it.
pub struct Cached<R> {
    /// Its state.
    pub resource: R,
    /// Whether it holds what an earlier frame wrote. If not, it must be written before it is read.
    pub filled: bool,
}

impl RenderGraph {
    /// The resource of a handle. It starts empty whenever its shape or its `version` changes.
    pub fn persistent<R: ResourceKind>(
        &mut self,
        owner: &Persistent<R>,
        name: &'static str,
        desc: R::Desc,
        version: u64,
    ) -> Cached<R> {
        self.retain(owner, name, 0, R::shape(desc), version)
    }

    /// Whether [`persistent`](Self::persistent) would find it filled, given the same shape.
    pub fn holds<R>(&self, owner: &Persistent<R>, version: u64) -> bool {
        self.retained.iter().any(|left| (left.key.id, left.version) == (*owner.id, version))
    }

    /// What the last frame wrote, if it did, and the resource for this frame to write. After a resize the first has its old shape.
    pub fn history<R: ResourceKind>(
        &mut self,
        History(owner): &History<R>,
        name: &'static str,
        desc: R::Desc,
    ) -> (Option<R>, R) {
        let sides = self.retained.iter().filter(|left| left.key.id == *owner.id);
        let last =
            sides.max_by_key(|left| left.version).map(|left| (left.key.side, left.shape, left.version));
        let previous =
            last.map(|(side, shape, version)| self.retain(owner, name, side, shape, version).resource);
        let (side, version) = last.map_or((0, 0), |(side, _, version)| (1 - side, version + 1));
        (previous, self.retain(owner, name, side, R::shape(desc), version).resource)
    }

    /// Changes a memo if this graph runs.
    pub fn remember<T: Send + Sync + 'static>(&mut self, Memo(memo): &Memo<T>, value: T) {
        let memo = memo.clone();
        self.memos.push(Box::new(move || *memo.lock() = value));
    }

    /// Frees every persistent resource that this graph does not ask for, once it runs.
    ///
    /// It is for a graph that does all of a frame's work. A technique that is turned off then gives up its memory, and a history
    /// that misses a frame is not taken for that frame's.
    pub fn release_unused(&mut self) {
        self.releases_unused = true;
    }

    /// Declares some tasks, and also returns the persistent resources that those have asked for.
    pub fn noting_owners<T>(&mut self, declare: impl FnOnce(&mut Self) -> T) -> (T, Owners) {
        let (first, declared) = (self.resources.len(), declare(self));
        (
            declared,
            Owners(self.resources[first..].iter().filter_map(|it| Some(*it.owner.upgrade()?)).collect()),
        )
    }

    /// Spares them from [`release_unused`](Self::release_unused), for a view that rests in this frame.
    pub fn keep(&mut self, Owners(owners): &Owners) {
        self.kept.extend(owners);
    }

    /// Lets later frames draw to a persistent image, store to it and copy it on any queue, whatever this one does.
    pub fn allow_any_use(&mut self, image: &super::resource::Image) {
        self.resources[image.handle.resource].has_any_use = true;
    }

    /// Ends the declaring: takes on what earlier frames left, if its handle lives and no task has asked for it.
    pub(super) fn carry_over(&mut self) {
        let stays = |left: &&Retained| !self.releases_unused || self.kept.contains(&left.key.id);
        let carried = Vec::from_iter(self.retained.iter().filter(stays).cloned());
        for Retained { key, owner, name, shape, version, layout } in carried {
            if owner.strong_count() > 0 && !self.has_declared(key) {
                self.add_owned(
                    name,
                    shape,
                    Lifetime::Persistent { key, version, found_in: Some(layout) },
                    owner,
                );
            }
        }
    }

    fn retain<R: ResourceKind>(
        &mut self,
        owner: &Persistent<R>,
        name: &'static str,
        side: u8,
        shape: Shape,
        version: u64,
    ) -> Cached<R> {
        let key = PersistentKey { id: *owner.id, side };
        if self.has_declared(key) {
            self.misuse.get_or_insert(format!("the persistent resource '{name}' is declared twice"));
        }
        let left =
            self.retained.iter().find(|left| (left.key, left.shape, left.version) == (key, shape, version));
        let found_in = left.map(|left| left.layout);
        let lifetime = Lifetime::Persistent { key, version, found_in };
        let handle = self.add_owned(name, shape, lifetime, Arc::downgrade(&owner.id));
        Cached { resource: R::with_handle(handle, shape), filled: found_in.is_some() }
    }

    fn add_owned(
        &mut self,
        name: &'static str,
        shape: Shape,
        lifetime: Lifetime,
        owner: Weak<u64>,
    ) -> Handle {
        let handle = self.add(name, shape, lifetime);
        self.resources[handle.resource].owner = owner;
        handle
    }

    fn has_declared(&self, key: PersistentKey) -> bool {
        self.resources
            .iter()
            .any(|other| matches!(other.lifetime, Lifetime::Persistent { key: taken, .. } if taken == key))
    }
}
