//! Colour grades in a world.

use crate::Result;
use crate::world::change::Change;
use crate::world::grade::Grade;
use crate::world::handles::GradeHandle;
use crate::world::state::World;
use crate::world::watchlist::Asset;

impl World {
    /// Adds a grade. Of several that override, or are creative, the last counts.
    pub fn add_grade(&mut self, grade: Grade) -> Result<GradeHandle> {
        grade.check()?;
        let handle = self.grades.add(grade.clone());
        self.set_grade(handle, grade).map(|()| handle)
    }

    /// Replaces a grade.
    pub fn set_grade(&mut self, handle: GradeHandle, grade: Grade) -> Result<()> {
        grade.check()?;
        *self.grades.get(handle)? = grade.clone();
        self.watchlist.watch(Asset::Grade(handle), grade.lut.origin.clone());
        self.changes.push(Change::Grade(handle, Some(grade.into())));
        Ok(())
    }

    /// Removes a grade.
    pub fn remove_grade(&mut self, grade: GradeHandle) -> Result<()> {
        self.grades.remove(grade)?;
        self.watchlist.forget(Asset::Grade(grade));
        self.changes.push(Change::Grade(grade, None));
        Ok(())
    }
}
