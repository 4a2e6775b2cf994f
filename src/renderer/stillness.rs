//! Counts the frames in a row that show the same picture.

use glam::UVec2;

use super::Background;
use crate::{Camera, Settings};

/// All that decides a picture, but for exposure, which only scales it.
#[derive(PartialEq)]
pub struct Subject {
    pub camera: Camera,
    pub background: Background,
    pub size: UVec2,
    pub settings: Settings,
    /// The scene's counts of changes, and its environment's number.
    pub revisions: [u64; 3],
}

#[derive(Default)]
pub struct Stillness {
    shown: Option<(Subject, u32)>,
    next: Option<(Subject, u32)>,
}

impl Stillness {
    /// The number of a frame among those of its subject. With `None`, the next starts afresh.
    pub fn number(&mut self, subject: Option<Subject>) -> u32 {
        let same = self.shown.as_ref().filter(|shown| Some(&shown.0) == subject.as_ref());
        let number = same.map_or(0, |shown| shown.1.saturating_add(1));
        self.next = subject.map(|subject| (subject, number));
        number
    }

    /// The frame that was numbered last has been drawn.
    pub fn mark_sent(&mut self) {
        self.shown = self.next.take();
    }
}
