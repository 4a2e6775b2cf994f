//! Where instances were in the last picture. Only those that have moved since cost anything.

use glam::Vec4;

use super::instance_rows::InstanceRow;

const NEW: u32 = 1 << 31;

#[derive(Default)]
pub struct Moves {
    /// The earlier rows of each one's matrix.
    pub before: Vec<[Vec4; 3]>,
    /// Whether anything will read them.
    pub(super) persists: bool,
    pictures: u32,
}

impl Moves {
    /// What the rows that have moved hold in `moved_in`. Older stamps need no clearing, and 0 is never one.
    pub fn version(&self) -> u32 {
        self.pictures + 1
    }

    /// What a new row holds in `moved_in`. No picture has shown it, so wherever it goes before the next, it has not moved.
    pub(super) fn birth_version(&self) -> u32 {
        self.version() | NEW
    }

    #[inline]
    pub(super) fn note(&mut self, row: &mut InstanceRow, before: [Vec4; 3], is_deformed: bool) {
        if self.persists && row.moved_in & !NEW != self.version() {
            row.moved_in = self.version();
            row.motion = self.before.len() as u32 * 2 + u32::from(is_deformed);
            self.before.push(before);
        }
    }

    pub(super) fn restart(&mut self) {
        self.before.clear();
        self.pictures = self.version() % (NEW - 1);
    }
}
