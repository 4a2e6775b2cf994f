//! The canvases that a game lays over the 3D picture.

use crate::Result;
use crate::asset::Sketch;
use crate::asset::canvas::Canvas;
use crate::error::require;
use crate::world::change::{CanvasLayer, Change};
use crate::world::state::World;

impl World {
    /// Sets the 2D layer, which lies over the 3D picture and under the UI.
    ///
    /// A canvas takes the last one's place once its textures have been uploaded.
    pub fn set_sprites(&mut self, canvas: Canvas) -> Result<()> {
        self.set_canvas(CanvasLayer::Sprites, canvas)
    }

    /// Sets the UI, as [`set_sprites`](Self::set_sprites) does. Nothing is shaded under its opaque parts.
    pub fn set_ui(&mut self, canvas: Canvas) -> Result<()> {
        self.set_canvas(CanvasLayer::Ui, canvas)
    }

    /// Sets the debug lines and text, which lie over the 3D picture and under the UI.
    pub fn set_sketch(&mut self, sketch: Sketch) -> Result<()> {
        sketch.check().map(|()| self.changes.push(Change::Sketch(sketch.into())))
    }

    /// Makes the 2D layer a picture of its own, over black, and shows this fraction of it in place of the 3D one.
    ///
    /// At 0 no sprite is drawn, and at 1 nothing in 3D. `None` lays the sprites over the 3D picture again.
    pub fn set_cross_fade(&mut self, fraction: Option<f32>) -> Result<()> {
        fraction.iter().try_for_each(|fraction| {
            require!((0.0..=1.0).contains(fraction), "the cross-fade is {fraction}, not within 0 to 1");
            Ok(())
        })?;
        self.changes.push(Change::CrossFade(fraction));
        Ok(())
    }

    pub(crate) fn set_canvas(&mut self, level: CanvasLayer, canvas: Canvas) -> Result<()> {
        canvas.check()?;
        self.canvas_of[level as usize] = None;
        self.changes.push(Change::Canvas(level, canvas.into()));
        Ok(())
    }
}
