//! Colour grades in a world.

use super::change::Change;
use super::grade::Grade;
use super::handles::GradeHandle;
use super::state::World;
use super::watchlist::Asset;
use crate::Result;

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
