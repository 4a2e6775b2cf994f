//! The walls between rooms, which fade while they stand between the hero and the camera.

use emberline::glam::{Affine3A, Quat, Vec2, vec3};
use emberline::{InstanceHandle, Look, Model, Result, ShadowCasting, World};

use crate::art::{file, on_floor};
use crate::sim::{self, Wall};

const COURSES: u32 = 5;
const COURSE_M: f32 = 0.62;
const FAINTEST: f32 = 0.3;
const FADE_S: f32 = 0.25;

pub struct FadingWall {
    wall: Wall,
    stones: Vec<InstanceHandle>,
    opacity: f32,
}

pub fn build(world: &mut World) -> Result<Vec<FadingWall>> {
    let (stone, mut random) = (world.add_model(&Model::load(file("stone"))?)?, fastrand::Rng::with_seed(2));
    let one = |wall: Wall| {
        let (turn, mut stones) = (Quat::from_rotation_y(-wall.along.to_angle()), Vec::new());
        for course in 0..COURSES {
            // Each course is a little shorter than the one under it, as in a ruin.
            let half_m = Wall::HALF_M - 0.12 * course as f32 * random.f32();
            let count = 3 + course % 2;
            for step in 0..count {
                let length = 2.0 * half_m / count as f32;
                let middle = on_floor(wall.middle + wall.along * ((step as f32 + 0.5) * length - half_m))
                    .with_y((course as f32 + 0.5) * COURSE_M);
                let size = vec3(length + 0.03, COURSE_M + 0.03, 0.6 + 0.08 * random.f32());
                stones.push(world.add_model_instance(
                    stone,
                    Affine3A::from_scale_rotation_translation(size, turn, middle),
                )?);
            }
        }
        Ok(FadingWall { wall, stones, opacity: 1.0 })
    };
    sim::walls().map(one).collect()
}

impl FadingWall {
    /// `to_eye` is level, and of unit length.
    pub fn follow(&mut self, world: &mut World, hero: Vec2, to_eye: Vec2, step_s: f32) -> Result<()> {
        let before_hero = hero + 1.6 * to_eye;
        let nearest = self.wall.nearest(before_hero);
        let hides = nearest.distance(before_hero) < 2.0 && (nearest - hero).dot(to_eye) > 0.0;
        let opacity = (self.opacity + if hides { -step_s } else { step_s } / FADE_S).clamp(FAINTEST, 1.0);
        if std::mem::replace(&mut self.opacity, opacity) == opacity {
            return Ok(());
        }
        // Its shadow stays, so that light does not pass where the hero cannot.
        let look = Look::default().opacity(opacity).shadow(ShadowCasting::Whole);
        self.stones.iter().try_for_each(|&stone| world.set_look(stone, look))
    }
}
