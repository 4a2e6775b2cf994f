//! Views beside the main one.

use std::sync::Arc;

use super::view::View;
use crate::asset::{TextureHandle, setters};
use crate::settings::Settings;

/// When a [`SecondaryView`] is drawn. Meanwhile its last picture shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refresh {
    /// In one frame of so many.
    Every(u32),
    /// At first, and after each [`World::refresh_view`](crate::World::refresh_view).
    OnRequest,
}

/// One more view in each frame, with a history of its own: another player's, a mirror's, a minimap or a portrait.
///
/// It is drawn at the main view's time. Posing, the shadows of local lights and the radiance cache are shared with that.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias("split screen", "render target", "render to texture", "picture in picture", "camera"))]
pub struct SecondaryView {
    pub(crate) view: View,
    pub(crate) texture: Option<TextureHandle>,
    pub(crate) settings: Option<Arc<Settings>>,
    pub(crate) refresh: Refresh,
}

impl SecondaryView {
    /// It fills its [viewport](View::viewport), over the main view and over those that were added before it.
    pub fn new(view: View) -> Self {
        Self { view, texture: None, settings: None, refresh: Refresh::Every(1) }
    }

    /// It fills a [render target](crate::Texture::render_target) instead. The main view and all later ones see that in the same frame.
    #[must_use = "it returns the changed value"]
    pub fn texture(self, texture: TextureHandle) -> Self {
        Self { texture: Some(texture), ..self }
    }

    /// With settings of its own, such as a lower preset. Those that all views share stay the renderer's: the manual lists them.
    #[must_use = "it returns the changed value"]
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings: Some(settings.into()), ..self }
    }

    setters! {
        /// It is drawn in every frame unless this says otherwise.
        refresh: Refresh
    }
}
