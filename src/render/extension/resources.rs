//! An extension's buffers and images, as one frame has them.

use glam::UVec2;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::shaders::format_of;
use crate::gpu::{ImageDesc, Queue};
use crate::gpu_scene::{LiveExtension, Store};
use crate::graph::{Buffer, Cached, Image, Persistent, RenderGraph};
use crate::render::common::{ViewContext, place};
use crate::world::extension::{Resource, Source};

/// By the numbers of their stores.
#[derive(Default)]
struct ViewImages(Mutex<FxHashMap<u64, Persistent<Image>>>);

#[derive(Clone)]
pub enum State {
    Buffer(Buffer<u8>),
    Image(Image),
}

pub struct Held {
    pub now: State,
    /// As the last frame left it, if a task asks for that.
    pub previous: Option<State>,
    /// Whether it has been written since its textures were.
    pub is_fresh: bool,
}

/// Those that the whole frame shares, by their numbers. With `runs_tasks` they keep their previous states.
pub fn of_frame(graph: &mut RenderGraph, extension: &LiveExtension, runs_tasks: bool) -> Vec<Option<Held>> {
    let hold = |(index, ((name, resource), store)): (usize, (&(&'static str, Resource), &Store))| {
        let keeps_previous =
            runs_tasks && extension.tasks.iter().any(|task| task.uses(Source::Previous(index)));
        match *resource {
            Resource::Buffer(_) => Some(buffer(graph, name, store, keeps_previous)),
            Resource::Image(format, size) => Some(image(
                graph,
                name,
                &store.image,
                ImageDesc::new(format_of(format), size),
                keeps_previous,
            )),
            Resource::ViewImage(..) | Resource::Texture(_) => None,
        }
    };
    extension.desc.resources.iter().zip(&extension.stores).enumerate().map(hold).collect()
}

/// Adds those of a view, in place of the last view's.
pub fn enter_view(
    graph: &mut RenderGraph,
    extension: &LiveExtension,
    view: &ViewContext,
    all: &mut [Option<Held>],
) {
    let state = view.state::<ViewImages>();
    let mut owners = state.0.lock();
    let stores = || view.scene.extensions.all.iter().flat_map(|it| &it.stores);
    owners.retain(|number, _| stores().any(|store| store.number == *number));
    for (index, (name, resource)) in extension.desc.resources.iter().enumerate() {
        let Resource::ViewImage(format, shrink) = *resource else { continue };
        let desc = ImageDesc::new(format_of(format), (view.size / shrink).max(UVec2::ONE));
        let keeps_previous = extension.tasks.iter().any(|task| task.uses(Source::Previous(index)));
        all[index] = Some(image(
            graph,
            name,
            owners.entry(extension.stores[index].number).or_default(),
            desc,
            keeps_previous,
        ));
    }
}

pub fn copy_of(graph: &mut RenderGraph, name: &'static str, image: &Image) -> Image {
    let copy = graph.image_of(name, image.desc);
    place::place(graph, "copy history", [(image, UVec2::ZERO)], copy)
}

fn buffer(graph: &mut RenderGraph, name: &'static str, store: &Store, keeps_previous: bool) -> Held {
    let Cached { resource: mut buffer, filled } = graph.persistent(&store.buffer, name, store.bytes.len(), 0);
    let whole = Some(0..store.bytes.len());
    let unsent = if filled { &store.unsent[..] } else { whole.as_slice() };
    if !unsent.is_empty() {
        let mut task = graph.task("upload buffer", Queue::Graphics);
        unsent.iter().for_each(|range| task.fill_at(&mut buffer, range.start, &store.bytes[range.clone()]));
    }
    let previous = keeps_previous.then(|| {
        let mut copy = graph.buffer(name, store.bytes.len());
        graph.task("copy history", Queue::Graphics).copy_buffer(&buffer, &mut copy, store.bytes.len());
        State::Buffer(copy)
    });
    Held { now: State::Buffer(buffer), previous, is_fresh: !unsent.is_empty() }
}

fn image(
    graph: &mut RenderGraph,
    name: &'static str,
    owner: &Persistent<Image>,
    desc: ImageDesc,
    keeps_previous: bool,
) -> Held {
    let Cached { resource: mut image, filled } = graph.persistent(owner, name, desc, 0);
    graph.allow_any_use(&image);
    if !filled {
        graph.task("clear image", Queue::Graphics).color(&mut image);
    }
    let previous = keeps_previous.then(|| State::Image(copy_of(graph, name, &image)));
    Held { now: State::Image(image), previous, is_fresh: !filled }
}
