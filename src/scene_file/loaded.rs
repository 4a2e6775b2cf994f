//! A scene file that has been read, with all the files that it names.

use std::collections::BTreeMap;

use super::assets::Assets;
use super::document::Document;
use crate::asset::canvas::Canvas;
use crate::asset::{Bounds, Camera};
use crate::files::Origin;
use crate::world::Preset;
use crate::world::animation::StateMachine;

/// A TOML file that places models, lights and rooms, and describes terrain, with the files that it names.
pub struct SceneFile {
    pub(super) document: Document,
    pub(super) assets: Assets,
    pub(super) presets: BTreeMap<String, Preset>,
    pub(super) machines: BTreeMap<String, StateMachine>,
    pub(super) cameras: Vec<Camera>,
    /// Its sprites and its UI.
    pub(super) canvases: [Canvas; 2],
    pub(super) settings: Vec<(String, String)>,
    pub(super) bounds: Bounds,
    pub(super) origin: Option<Origin<Self>>,
}

impl SceneFile {
    /// One of its presets, for [`World::add_room`](crate::World::add_room).
    pub fn preset(&self, name: &str) -> Option<&Preset> {
        self.presets.get(name)
    }

    /// One of its state machines, for an [`Animator`](crate::Animator) of the game's own.
    pub fn machine(&self, name: &str) -> Option<&StateMachine> {
        self.machines.get(name)
    }

    /// Its cameras, in their order.
    pub fn cameras(&self) -> &[Camera] {
        &self.cameras
    }

    /// The box around its models, its rooms and its terrain.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The fixed exposure that it asks for, if it does.
    pub fn exposure(&self) -> Option<f32> {
        self.document.exposure.as_ref().map(|exposure| *exposure.get_ref())
    }

    /// The bias that it asks of automatic exposure.
    pub fn exposure_bias_stops(&self) -> f32 {
        self.document.exposure_bias_stops.as_ref().map_or(0.0, |stops| *stops.get_ref())
    }

    /// The [layers](crate::View::layers) that it asks the main view to see.
    pub fn layers(&self) -> u32 {
        self.document.layers.unwrap_or(u32::MAX)
    }

    /// The keys and values that it asks for, for [`Settings::set`](crate::Settings::set).
    pub fn settings(&self) -> &[(String, String)] {
        &self.settings
    }

    /// What its models hold that is ignored or was replaced, a sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.assets.warnings
    }
}
