//! A scene file's secondary views.

use glam::{Vec2, Vec4};

use super::convert::{camera, given, named};
use super::document::Document;
use super::error::{SpannedError, WithSpan};
use super::format::{Exactly, Screen};
use crate::asset::texture::Texture;
use crate::asset::{Channel, PictureKind};
use crate::settings::{Quality, Settings};
use crate::world::{Exposure, PlacedScene, Refresh, SecondaryView, View, World};

impl PlacedScene {
    /// Before the models, which may wear their screens.
    pub(super) fn add_views(&mut self, world: &mut World, document: &Document) -> Result<(), SpannedError> {
        for (entry, it) in document.view.iter().map(|entry| (entry, entry.get_ref())) {
            let view = given!(View::new(camera(&it.camera).at(entry)?), layers: it.layers, exposure: it.exposure.map(Exposure::Fixed));
            let view = given!(view, clip_plane: it.clip_plane.map(|plane| Vec4::from(plane.0)));
            let own = match (it.viewport, &it.screen) {
                (Some(Exactly(corners)), None) => SecondaryView::new(
                    view.viewport(Vec2::from_slice(&corners), Vec2::from_slice(&corners[2..])),
                ),
                (None, Some(Screen { material, size: Exactly([width, height]) })) => {
                    let look = named(&self.looks, material, "material")?.clone();
                    let texture = world
                        .add_texture(Texture::render_target(*width, *height, PictureKind::Linear).at(entry)?);
                    self.screens.push(texture);
                    let channel =
                        if look.style.custom.is_some() { Channel::Custom } else { Channel::Emissive };
                    self.looks.insert(material.get_ref().clone(), look.map(channel, texture));
                    SecondaryView::new(view).texture(texture)
                }
                _ => return Err((entry.span(), "a view has either a viewport or a screen".into())),
            };
            let quality =
                it.quality.as_ref().map(|name| name.get_ref().parse::<Quality>().at(name)).transpose()?;
            let own =
                given!(own, refresh: it.every.map(Refresh::Every), settings: quality.map(Settings::preset));
            self.limited.views.push(world.add_view(own).at(entry)?);
        }
        Ok(())
    }
}
