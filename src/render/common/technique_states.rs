//! What techniques keep between frames.

use std::any::{Any, TypeId};
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

/// One value for each type that asks for it, so that a new technique has nothing to register.
///
/// They hold [`History`](crate::graph::History) and [`Persistent`](crate::graph::Persistent) handles, which declaring a graph does not
/// change. Dropping this frees all that those own.
#[derive(Default)]
pub struct TechniqueStates(Mutex<FxHashMap<TypeId, Arc<dyn Any + Send + Sync>>>);

impl TechniqueStates {
    /// It starts as its default.
    pub fn get<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        let state = self.0.lock().entry(TypeId::of::<T>()).or_insert_with(|| Arc::new(T::default())).clone();
        state.downcast().expect("it is stored under its own type")
    }

    pub fn forget<T: Any>(&self) {
        self.0.lock().remove(&TypeId::of::<T>());
    }
}
