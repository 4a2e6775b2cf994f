//! Images and buffers that were made outside the graph.

use std::marker::PhantomData;
use std::sync::Arc;

use super::render_graph::RenderGraph;
use super::resource::{Buffer, Image, Import, ImportedObject, Lifetime, PersistentKey, ResourceKind, Shape};
use crate::{Result, gpu};

/// Lets graphs track an object that holds something already, from frame to frame.
pub struct Imported<R> {
    import: Arc<Import>,
    kind: PhantomData<fn() -> R>,
}

impl<R> Imported<R> {
    pub(super) fn new(shape: Shape, object: ImportedObject) -> Self {
        Self { import: Arc::new(Import { key: PersistentKey::unique(), shape, object }), kind: PhantomData }
    }
}

impl Imported<Image> {
    /// One that has been uploaded. Tasks can only sample it, since it must stay as the bindless table may have it.
    #[cfg_attr(
        not(feature = "internals"),
        expect(dead_code, reason = "built-in passes reach textures through the bindless table")
    )]
    pub fn image(mut image: gpu::Image) -> Result<Self> {
        let view = image.view(None, true)?;
        Ok(Self::new(Shape::Image(image.desc), ImportedObject::Image { view, _image: image.into() }))
    }
}

impl<T> Imported<Buffer<T>> {
    /// Tasks can read and write it, so nothing else may while a frame that writes it is in flight.
    pub fn buffer(buffer: Arc<gpu::Buffer>, len: usize) -> Self {
        Self::new(Shape::Buffer((len * size_of::<T>()) as u64), ImportedObject::Buffer(buffer))
    }
}

impl RenderGraph {
    /// Its state as the frame finds it. A task that writes it runs though nothing reads the result.
    pub fn import<R: ResourceKind>(&mut self, imported: &Imported<R>, name: &'static str) -> R {
        let Import { key, shape, .. } = *imported.import;
        if self.resources.iter().any(|other| other.lifetime == Lifetime::Imported(key)) {
            self.misuse.get_or_insert(format!("'{name}' is imported twice"));
        }
        let handle = self.add(name, shape, Lifetime::Imported(key));
        self.resources[handle.resource].import = Some(imported.import.clone());
        R::with_handle(handle, shape)
    }
}
