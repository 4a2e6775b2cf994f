//! Where things stand in the shrine.

use emberline::glam::{Affine3A, Vec2, Vec3, vec3};
use emberline::*;

use crate::demo::set::Set;
use crate::demo::shape::Shape;

pub(super) const BRAZIER: Vec3 = vec3(-3.9, 0.95, -1.2);
pub(super) const ANVIL: Vec3 = vec3(-3.3, 0.95, 1.3);
pub(super) const PANE: Vec3 = vec3(3.25, 0.55, 3.0);
pub(super) const POOL: Vec3 = vec3(0.0, -0.06, 2.25);
pub(super) const POOL_HALF_M: Vec2 = Vec2::new(1.8, 1.2);
pub(super) const DOOR: Vec3 = vec3(0.0, 0.3, -3.0);
/// The tops of two pedestals.
pub(super) const PEDESTALS: [Vec3; 2] = [vec3(2.5, 0.9, 1.6), vec3(4.3, 0.9, 0.2)];

/// A shape where it is, in a material of its own.
pub(super) fn put(world: &mut World, set: &mut Set, shape: &Shape, material: Material) -> Result<()> {
    set.put(world, shape.mesh()?, material, &[Affine3A::IDENTITY])
}
