//! Spreads the filtering of a dynamic sky's light over frames.

use super::environment::Refilter;
use crate::world::atmosphere::SkyRow;

#[derive(Clone, Default)]
pub struct SkyRefresh {
    /// With its unit, in nits.
    pub sky: Option<(SkyRow, f32)>,
    pub refilter: Refilter,
    steps_left: u32,
}

impl SkyRefresh {
    pub fn is_settled(&self) -> bool {
        self.steps_left == 0
    }

    /// Says whether the sky's light is changing.
    pub fn set_sky(&mut self, sky: Option<(SkyRow, f32)>) -> bool {
        let has_changed =
            std::mem::replace(&mut self.sky, sky).map(|(row, _)| row) != sky.map(|(row, _)| row);
        if has_changed {
            // The round that is under way, and a whole one.
            self.steps_left = if sky.is_some() { 2 * Refilter::STEPS } else { 0 };
        }
        has_changed || !self.is_settled()
    }

    /// In a `hurry`, one frame does it all.
    pub fn advance(&mut self, hurry: bool) {
        self.refilter = match self.refilter {
            _ if self.is_settled() => Refilter::Nothing,
            _ if hurry => Refilter::All,
            Refilter::Step(last) => Refilter::Step((last + 1) % Refilter::STEPS),
            _ => Refilter::Step(0),
        };
        self.steps_left = if hurry { 0 } else { self.steps_left.saturating_sub(1) };
    }
}
