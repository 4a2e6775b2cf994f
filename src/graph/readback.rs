//! Arrays that the CPU reads once their frame has ended.

use std::marker::PhantomData;

use bytemuck::Pod;

use super::render_graph::RenderGraph;
use super::resource::{Buffer, Lifetime, ReadbackKey, Shape};

/// A ticket for an array of `T`, to be shown to the [`Readbacks`] of the frame that made it.
pub struct Readback<T> {
    key: ReadbackKey,
    element: PhantomData<fn() -> T>,
}

/// What a frame that has ended wrote for the CPU.
pub struct Readbacks(pub(super) Vec<(ReadbackKey, Vec<u8>)>);

impl Readbacks {
    /// `None` if no task wrote it.
    pub fn take<T: Pod>(&mut self, ticket: Readback<T>) -> Option<Vec<T>> {
        let index = self.0.iter().position(|(key, _)| *key == ticket.key)?;
        let bytes = self.0.swap_remove(index).1;
        Some(bytemuck::try_cast_vec(bytes).unwrap_or_else(|(_, bytes)| {
            bytemuck::pod_collect_to_vec(&bytes[..bytes.len() - bytes.len() % size_of::<T>()])
        }))
    }
}

impl RenderGraph {
    /// An array for tasks to write, and the ticket with which the CPU gets it.
    pub fn readback<T>(&mut self, name: &'static str, len: usize) -> (Buffer<T>, Readback<T>) {
        let namesakes = self.resources.iter().filter(|other| other.name == name);
        let key = ReadbackKey { name, number: namesakes.count() };
        let shape = Shape::Buffer((len * size_of::<T>()).max(1) as u64);
        let handle = self.add(name, shape, Lifetime::Readback(key));
        (Buffer { handle, element: PhantomData }, Readback { key, element: PhantomData })
    }
}
