//! Goals for inverse kinematics, which bend a pose after its clips.

use glam::{Affine3A, Vec2, Vec3, Vec3Swizzles};

use crate::Result;
use crate::asset::rig::Rig;
use crate::asset::setters;
use crate::error::require;
use crate::world::terrain::Terrain;

/// Over this distance the ground's slope under a foot is measured.
const SOLE_M: f32 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Aim {
    Reach(Vec3),
    LookAt(Vec3, f32),
    Ground,
}

/// Where a joint is to be, or to look, whatever its clips say. Give some to [`World::set_goals`](crate::World::set_goals). Points are in the world.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
#[doc(alias("ik", "inverse kinematics"))]
pub struct Goal {
    joint: String,
    aim: Aim,
    weight: f32,
    pole: Option<Vec3>,
    /// The joint's number, once it is bound.
    node: usize,
}

impl Goal {
    /// The two joints above a hand or a foot bend so that it comes as near to a point as it can.
    pub fn reach(joint: impl Into<String>, point: Vec3) -> Self {
        Self::new(joint, Aim::Reach(point))
    }

    /// A head turns toward a point, by at most so much. At rest it must look along the model's +Z, as glTF has it.
    pub fn look_at(joint: impl Into<String>, point: Vec3, most_degrees: f32) -> Self {
        Self::new(joint, Aim::LookAt(point, most_degrees))
    }

    /// A foot is as far above the terrain as its clips have it above the model's origin, and tilts with the slope. The hips sink for the lower foot.
    pub fn foot(joint: impl Into<String>) -> Self {
        Self::new(joint, Aim::Ground)
    }

    setters! {
        /// Going this fraction of the way, from 0 to 1.
        weight: f32,
        /// The elbow or the knee points toward this. Without it, it stays on the side where its clips have it.
        pole: Option<Vec3>
    }

    fn new(joint: impl Into<String>, aim: Aim) -> Self {
        Self { joint: joint.into(), aim, weight: 1.0, pole: None, node: 0 }
    }

    pub(crate) fn bind(&mut self, rig: &Rig) -> Result<()> {
        self.node = rig.find_joint(&self.joint)?;
        let (point, degrees) = match self.aim {
            Aim::Reach(point) => (point, 0.0),
            Aim::LookAt(point, degrees) => (point, degrees),
            Aim::Ground => (Vec3::ZERO, 0.0),
        };
        let is_sound = point.is_finite()
            && self.pole.is_none_or(Vec3::is_finite)
            && degrees >= 0.0
            && (0.0..=1.0).contains(&self.weight);
        require!(
            is_sound,
            "the goal of '{}' has a point that is not finite, or an angle or a weight that is out of range",
            self.joint
        );
        require!(
            matches!(self.aim, Aim::LookAt(..)) || rig.limb(self.node).is_some(),
            "the joint '{}' needs two joints above it",
            self.joint
        );
        Ok(())
    }
}

/// Feet come first, since they move the hips, and then the others in their order.
pub fn apply(
    goals: &[Goal],
    rig: &Rig,
    (world_from_model, terrain): (&Affine3A, Option<&Terrain>),
    values: &mut [f32],
) {
    let Some(model_from_world) =
        goals.first().map(|_| world_from_model.inverse()).filter(|it| it.is_finite())
    else {
        return;
    };
    terrain
        .into_iter()
        .for_each(|terrain| plant_feet(goals, rig, [*world_from_model, model_from_world], terrain, values));
    for &Goal { aim, weight, pole, node, .. } in goals {
        let position = rig.position(values, node);
        match aim {
            Aim::Reach(point) => rig.reach(
                values,
                node,
                position.lerp(model_from_world.transform_point3(point), weight),
                pole.map(|it| model_from_world.transform_point3(it)),
            ),
            Aim::LookAt(point, most_degrees) => {
                let ahead = (rig.model_from_node(values, node)
                    * rig.model_from_node(&rig.rest, node).inverse())
                .transform_vector3(Vec3::Z);
                if let [Some(ahead), Some(way)] =
                    [ahead, model_from_world.transform_point3(point) - position].map(Vec3::try_normalize)
                {
                    rig.aim(
                        values,
                        node,
                        ahead,
                        ahead.rotate_towards(
                            way,
                            ahead.angle_between(way).min(most_degrees.to_radians()) * weight,
                        ),
                    );
                }
            }
            Aim::Ground => {}
        }
    }
}

fn plant_feet(
    goals: &[Goal],
    rig: &Rig,
    [world_from_model, model_from_world]: [Affine3A; 2],
    terrain: &Terrain,
    values: &mut [f32],
) {
    let feet = Vec::from_iter(goals.iter().filter(|goal| goal.aim == Aim::Ground).map(|goal| {
        let foot = world_from_model.transform_point3(rig.position(values, goal.node));
        (goal, foot, goal.weight * (terrain.height_at(foot.xz()) - world_from_model.translation.y))
    }));
    let up = model_from_world.transform_vector3(Vec3::Y);
    let hips = feet.first().and_then(|it| rig.nodes[rig.limb(it.0.node)?[0]].parent);
    hips.into_iter().for_each(|hips| {
        rig.shift(values, hips as usize, up * feet.iter().map(|it| it.2).fold(0.0, f32::min))
    });
    for (goal, foot, rise_m) in feet {
        rig.reach(
            values,
            goal.node,
            model_from_world.transform_point3(foot + Vec3::Y * rise_m),
            goal.pole.map(|it| model_from_world.transform_point3(it)),
        );
        let [x, z] = [Vec2::X, Vec2::Y].map(|way| {
            terrain.height_at(foot.xz() - way * SOLE_M) - terrain.height_at(foot.xz() + way * SOLE_M)
        });
        rig.aim(
            values,
            goal.node,
            up,
            model_from_world.transform_vector3(Vec3::new(x * goal.weight, 2.0 * SOLE_M, z * goal.weight)),
        );
    }
}
