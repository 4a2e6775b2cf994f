//! Going on drawing while pipelines are built.
//!
//! New settings, the first thing of a kind and a new view all need other pipelines. Until every one of those is ready, frames are drawn
//! as the last picture was.

use glam::{Vec2, Vec4};

use super::view_list::{ListedView, ViewList};
use crate::gpu_scene::Contents;
use crate::settings::Settings;
use crate::shader::PipelineKey;
use crate::world::View;

/// How much of what the game wants a frame has.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    Wanted,
    /// The settings, the kinds of thing and the views of the last picture.
    AsShown,
    /// The same, and all secondary views rest.
    MainAlone,
}

/// What has chosen the pipelines of the last picture.
#[derive(Clone)]
pub struct Shown {
    pub settings: Settings,
    pub contents: Contents,
    pub has_screen: bool,
    is_clipped: bool,
    has_lens: bool,
}

impl Shown {
    /// Makes the main view need no other pipelines than it has had.
    pub fn restrict(&self, main: &mut View, viewports: &mut Vec<ListedView>) {
        // Every point is before this plane.
        main.clip_plane = self.is_clipped.then(|| main.clip_plane.unwrap_or(Vec4::W));
        main.camera.aperture_m *= f32::from(self.has_lens);
        if !self.has_screen {
            main.viewport = [Vec2::ZERO, Vec2::ONE];
            viewports.clear();
        }
    }
}

#[derive(Default)]
pub struct Fallback {
    pub shown: Option<Shown>,
    /// Those of the last frame that could not be drawn as wanted. Planning another throws caches away, so it waits for them.
    pub awaited: Vec<PipelineKey>,
    /// Whether the last picture was not as wanted.
    pub is_in_use: bool,
}

impl Fallback {
    /// A frame has had all its pipelines. Says whether its shading differs from the last one's.
    pub fn accept(&mut self, settings: &Settings, contents: Contents, list: &ViewList) -> bool {
        let differs =
            self.shown.as_ref().is_some_and(|it| it.contents != contents || it.settings != *settings);
        let (has_screen, is_clipped) =
            (list.has_screen && list.main().is_drawn, list.main().view.clip_plane.is_some());
        let has_lens = list.main().view.camera.aperture_m > 0.0;
        *self = Self {
            shown: Some(Shown { settings: settings.clone(), contents, has_screen, is_clipped, has_lens }),
            ..Self::default()
        };
        differs
    }
}
