//! The canvases that lie over the 3D picture.

use std::collections::VecDeque;

use super::World;
use super::changes::Change;
use super::residency::Residency;
use crate::Result;
use crate::asset::{Canvas, Sketch, Texture};
use crate::error::require;
use crate::settings::Inspection;

/// From the bottom up.
#[derive(Clone, Copy, PartialEq)]
pub enum Level {
    Sprites,
    Ui,
    /// That of a validation view.
    Legend,
    /// The host's own, such as a debug panel.
    Overlay,
}

impl World {
    /// Sets the 2D layer, which lies over the 3D picture and under the UI.
    ///
    /// A canvas takes the last one's place once its textures have been uploaded.
    pub fn set_sprites(&mut self, canvas: Canvas) -> Result<()> {
        self.set_canvas(Level::Sprites, canvas)
    }

    /// Sets the UI, as [`set_sprites`](Self::set_sprites) does. Nothing is shaded under its opaque parts.
    pub fn set_ui(&mut self, canvas: Canvas) -> Result<()> {
        self.set_canvas(Level::Ui, canvas)
    }

    /// Sets the debug lines and text, which lie over the 3D picture and under the UI.
    pub fn set_sketch(&mut self, sketch: Sketch) -> Result<()> {
        sketch.check().map(|()| self.changes.push(Change::Sketch(sketch.into())))
    }

    /// Makes the 2D layer a picture of its own, over black, and shows this share of it in place of the 3D one.
    ///
    /// At 0 no sprite is drawn, and at 1 nothing in 3D. `None` lays the sprites over the 3D picture again.
    pub fn set_cross_fade(&mut self, share: Option<f32>) -> Result<()> {
        share.iter().try_for_each(|share| {
            require!((0.0..=1.0).contains(share), "the cross-fade is {share}, not within 0 to 1");
            Ok(())
        })?;
        self.changes.push(Change::CrossFade(share));
        Ok(())
    }

    pub(super) fn set_canvas(&mut self, level: Level, canvas: Canvas) -> Result<()> {
        canvas.check()?;
        self.canvas_of[level as usize] = None;
        self.changes.push(Change::Canvas(level, canvas.into()));
        Ok(())
    }
}

/// The renderer's copy.
#[derive(Default)]
pub struct Layers {
    pub cross_fade: Option<f32>,
    pub sketch: Sketch,
    /// Changes whenever what the UI hides may have.
    pub ui_revision: u64,
    inspection: Inspection,
    shown: [Canvas; 4],
    /// The oldest and the newest of those that wait for textures. Keeping the oldest lets a stream of new textures show.
    waiting: [VecDeque<Canvas>; 4],
}

impl Layers {
    pub fn get(&self, level: Level) -> &Canvas {
        &self.shown[level as usize]
    }

    pub fn shows_3d(&self) -> bool {
        self.cross_fade != Some(1.0)
    }

    pub fn set(&mut self, level: Level, canvas: Canvas, residency: &mut Residency) -> Result<()> {
        canvas.textures().try_for_each(|texture| residency.want_sprite(texture))?;
        self.waiting[level as usize].truncate(1);
        self.waiting[level as usize].push_back(canvas);
        self.settle(residency);
        Ok(())
    }

    pub(super) fn set_legend(&mut self, inspection: Inspection, residency: &mut Residency) -> Result<()> {
        match std::mem::replace(&mut self.inspection, inspection) == inspection {
            true => Ok(()),
            false => self.set(Level::Legend, super::legend::draw(inspection)?, residency),
        }
    }

    /// Makes every canvas wait for its textures again.
    pub(super) fn resend(&mut self, residency: &mut Residency) -> Result<()> {
        for level in [Level::Sprites, Level::Ui, Level::Legend, Level::Overlay] {
            let shown = std::mem::take(&mut self.shown[level as usize]);
            let newest = std::mem::take(&mut self.waiting[level as usize]).pop_back();
            self.set(level, newest.unwrap_or(shown), residency)?;
        }
        let sketch = std::mem::take(&mut self.sketch);
        self.set_sketch(sketch, residency)
    }

    pub(super) fn set_sketch(&mut self, sketch: Sketch, residency: &mut Residency) -> Result<()> {
        self.sketch = sketch;
        if self.sketch.labels.is_empty() { Ok(()) } else { residency.want_sprite(Texture::glyphs()) }
    }

    /// Shows the canvases whose textures have arrived.
    pub(super) fn settle(&mut self, residency: &Residency) {
        for (level, (shown, waiting)) in self.shown.iter_mut().zip(&mut self.waiting).enumerate() {
            let is_ready = |canvas: &Canvas| canvas.textures().all(|it| residency.sprites.has_arrived(it));
            let ready =
                waiting.iter().rposition(is_ready).and_then(|last| waiting.drain(..=last).next_back());
            if let Some(canvas) = ready.filter(|canvas| canvas != shown) {
                self.ui_revision += u64::from(level != Level::Sprites as usize);
                *shown = canvas;
            }
        }
    }
}
