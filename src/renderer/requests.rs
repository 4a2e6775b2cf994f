//! What a game asks of the GPU and gets a few frames later.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock, Weak};

use glam::{UVec2, Vec2};

use crate::asset::texture::Texture;
use crate::gpu_scene::{Backlog, GpuScene};
use crate::render::overlay::picking::{self, Hit};
use crate::world::{ExtensionHandle, View, ViewHandle};

/// An answer that comes a few frames from now. Any thread may hold it, and dropping every clone cancels the question.
#[derive(Debug)]
#[doc(alias("readback"))]
pub struct Later<T>(Arc<OnceLock<T>>);

impl<T> Clone for Later<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Later<T> {
    /// The answer, once it has come. It never waits.
    pub fn get(&self) -> Option<&T> {
        self.0.get()
    }
}

pub struct ReadbackRequest<Q, T> {
    pub query: Q,
    answer: Weak<OnceLock<T>>,
}

impl<Q, T> ReadbackRequest<Q, T> {
    pub fn answer(self, value: T) {
        self.answer.upgrade().into_iter().zip([value]).for_each(|(place, value)| _ = place.set(value));
    }
}

pub type PickRequest = ReadbackRequest<PickQuery, Option<Hit>>;

#[derive(Clone, Copy)]
pub struct PickQuery {
    /// As fractions of the view's picture, or without a view of the whole one.
    pub point: Vec2,
    pub view: Option<ViewHandle>,
}

pub type BufferRequest = ReadbackRequest<(ExtensionHandle, &'static str), Vec<u8>>;

pub type TextureRequest = ReadbackRequest<TextureView, Texture>;

pub struct TextureView {
    pub view: View,
    pub size: UVec2,
    /// What was loading in the first frame after it was made. It waits for that, and for nothing later.
    pub backlog: Option<Backlog>,
}

/// Those that no frame has taken yet, oldest first.
#[derive(Default)]
pub struct ReadbackRequests {
    pub picks: VecDeque<PickRequest>,
    pub textures: VecDeque<TextureRequest>,
    pub buffers: VecDeque<BufferRequest>,
}

impl ReadbackRequests {
    pub fn pick(&mut self, point: Vec2, view: Option<ViewHandle>) -> Later<Option<Hit>> {
        let later = place(&mut self.picks, PickQuery { point, view });
        if !(point.cmpge(Vec2::ZERO) & point.cmplt(Vec2::ONE)).all() {
            self.picks.pop_back().into_iter().for_each(|request| request.answer(None));
        }
        later
    }

    pub fn texture(&mut self, view: View, size: UVec2) -> Later<Texture> {
        place(&mut self.textures, TextureView { view, size, backlog: None })
    }

    pub fn buffer(&mut self, extension: ExtensionHandle, name: &'static str) -> Later<Vec<u8>> {
        place(&mut self.buffers, (extension, name))
    }

    pub fn buffer_reads(&self) -> Vec<(ExtensionHandle, &'static str)> {
        self.buffers.iter().map(|request| request.query).collect()
    }

    /// How many of the textures can be drawn whole, from the oldest on.
    pub fn count_ready_textures(&mut self, scene: &GpuScene) -> usize {
        let mut ready = 0;
        for (index, request) in self.textures.iter_mut().enumerate() {
            let is_cleared =
                request.query.backlog.get_or_insert_with(|| Backlog::of(scene)).is_cleared(scene);
            ready += usize::from(is_cleared && ready == index);
        }
        ready
    }

    pub fn drop_cancelled(&mut self) {
        self.picks.retain(|request| request.answer.strong_count() > 0);
        self.textures.retain(|request| request.answer.strong_count() > 0);
        self.buffers.retain(|request| request.answer.strong_count() > 0);
    }

    /// Those of the next picture.
    pub fn next_picks(&self) -> impl Iterator<Item = PickQuery> {
        self.picks.iter().take(picking::MAX_PICKS).map(|request| request.query)
    }
}

fn place<Q, T>(queue: &mut VecDeque<ReadbackRequest<Q, T>>, query: Q) -> Later<T> {
    let later = Later(Arc::default());
    queue.push_back(ReadbackRequest { query, answer: Arc::downgrade(&later.0) });
    later
}
