//! The camp's colour: a dusk that cools toward night, and warmth by the fire.

use emberline::glam::{Affine3A, Vec3};
use emberline::{Grade, Result, World};

use crate::demo::grade::split_tone;
use crate::demo::set::Set;

pub fn add(world: &mut World, set: &mut Set) -> Result<()> {
    let dusk = split_tone([Vec3::new(0.94, 1.0, 1.1), Vec3::new(1.1, 1.0, 0.86)], 1.06, 1.0)?;
    let night = split_tone([Vec3::new(0.76, 0.96, 1.3), Vec3::new(1.06, 0.98, 0.9)], 1.08, 0.85)?;
    let hearth = split_tone([Vec3::new(1.0, 0.97, 1.0), Vec3::new(1.14, 0.98, 0.78)], 1.06, 1.0)?;
    set.grade(world, Grade::at_hour(dusk, 19.0))?;
    set.grade(world, Grade::at_hour(night, 23.0))?;
    set.grade(world, Grade::in_volume(hearth, Affine3A::from_scale(Vec3::splat(10.0)), 6.0))?;
    world.set_time_of_day(20.0)
}
