//! The renderer's copy of a world's secondary views.

use crate::world::{SecondaryView, ViewHandle};

pub struct ViewEntry {
    pub handle: ViewHandle,
    pub desc: SecondaryView,
    /// Counts the game's requests to draw it.
    pub requests: u64,
}

#[derive(Default)]
pub struct Views {
    /// In the order in which they were added.
    pub all: Vec<ViewEntry>,
    /// Changes whenever they do.
    pub revision: u64,
    /// Changes whenever one that fills a texture does, or is requested.
    pub texture_revision: u64,
}

impl Views {
    pub(super) fn set(&mut self, handle: ViewHandle, desc: Option<SecondaryView>) {
        let known = self.all.iter().find(|it| it.handle == handle).map(|it| &it.desc);
        self.texture_revision +=
            u64::from(known != desc.as_ref() && desc.as_ref().is_some_and(|it| it.texture.is_some()));
        match (self.all.iter_mut().find(|it| it.handle == handle), desc) {
            (Some(known), Some(desc)) if known.desc == desc => return,
            (Some(known), Some(desc)) => known.desc = desc,
            (None, Some(desc)) => self.all.push(ViewEntry { handle, desc, requests: 0 }),
            (_, None) => self.all.retain(|it| it.handle != handle),
        }
        self.revision += 1;
    }

    pub(super) fn refresh(&mut self, handle: ViewHandle) {
        self.all.iter_mut().filter(|it| it.handle == handle).for_each(|it| it.requests += 1);
        self.texture_revision += 1;
    }

    /// Whether any has settings of its own that need velocity.
    pub(super) fn need_motion(&self) -> bool {
        self.all.iter().flat_map(|it| &it.desc.settings).any(|settings| settings.needs_motion())
    }
}
