//! What was loading at one moment. A game that keeps adding things is never done loading, but it does get past any one moment.

use rustc_hash::FxHashSet;

use super::materials::Features;
use super::scene::GpuScene;
use crate::asset::TextureHandle;

pub struct Backlog {
    uploads_sent: u64,
    decoding: FxHashSet<TextureHandle>,
    /// The surfaces and the custom passes that wait for their pipelines.
    surfaces: FxHashSet<Features>,
    has_passes: bool,
}

impl Backlog {
    /// Of a scene that has just been updated.
    pub fn of(scene: &GpuScene) -> Self {
        Self {
            uploads_sent: scene.residency.upload_counts().0,
            decoding: scene.residency.decoding().collect(),
            surfaces: scene.waiting.clone(),
            has_passes: scene.passes.next.is_some(),
        }
    }

    /// Strikes off what has loaded since, and says whether that is all of it.
    pub fn is_cleared(&mut self, scene: &GpuScene) -> bool {
        let (sent, arrived) = scene.residency.upload_counts();
        if !self.decoding.is_empty() {
            // A texture is sent once it has been decoded.
            self.uploads_sent = sent;
            self.decoding =
                scene.residency.decoding().filter(|handle| self.decoding.contains(handle)).collect();
        }
        self.surfaces.retain(|features| scene.waiting.contains(features));
        self.has_passes &= scene.passes.next.is_some();
        arrived >= self.uploads_sent
            && self.decoding.is_empty()
            && self.surfaces.is_empty()
            && !self.has_passes
    }
}
