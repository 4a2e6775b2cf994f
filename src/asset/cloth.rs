//! Cloth, as a game describes it.

use super::setters;
use crate::Result;
use crate::error::require;

/// A capsule between two joints, by their names.
#[derive(Clone, Debug, PartialEq)]
pub struct Capsule {
    pub joints: [String; 2],
    pub radius_m: f32,
}

/// How the meshes of one material are simulated as cloth. Give it to [`Model::with_cloth`](crate::Model::with_cloth).
///
/// The alpha of their vertex colours ties them to the skin: at 1 a vertex follows it, and at 0 it hangs free.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
#[doc(alias("cape", "banner", "soft body"))]
pub struct Cloth {
    pub(crate) capsules: Vec<Capsule>,
    pub(crate) stiffness: f32,
    pub(crate) drag: f32,
    pub(crate) has_floor: bool,
}

impl Default for Cloth {
    fn default() -> Self {
        Self { capsules: Vec::new(), stiffness: 0.1, drag: 1.0, has_floor: false }
    }
}

impl Cloth {
    pub(crate) const MAX_CAPSULES: usize = 32;

    /// As heavy and as stiff as a woollen cloak. It collides with the terrain.
    pub fn new() -> Self {
        Self::default()
    }

    /// It stays out of a capsule between two joints, or out of a ball if they are the same. It takes up to 32.
    pub fn capsule(
        mut self,
        from_joint: impl Into<String>,
        to_joint: impl Into<String>,
        radius_m: f32,
    ) -> Self {
        self.capsules.push(Capsule { joints: [from_joint.into(), to_joint.into()], radius_m });
        self
    }

    setters! {
        /// How it resists folding, from 0 for silk to 1 for leather. At first it is 0.1.
        stiffness: f32,
        /// How strongly the air takes it, from 0 to 100. At first it is 1, and lighter cloth has more.
        drag: f32,
        /// Whether the level of its instance's origin is its ground, and not the terrain, as for a character indoors.
        has_floor: bool
    }

    pub(super) fn check(&self) -> Result<()> {
        require!((0.0..=1.0).contains(&self.stiffness), "a cloth's stiffness is not within 0 to 1");
        require!((0.0..=100.0).contains(&self.drag), "a cloth's drag is not within 0 to 100");
        require!(
            self.capsules.len() <= Self::MAX_CAPSULES,
            "a cloth has at most {} capsules",
            Self::MAX_CAPSULES
        );
        require!(
            self.capsules.iter().all(|it| it.radius_m > 0.0 && it.radius_m.is_finite()),
            "a capsule needs a radius above 0"
        );
        Ok(())
    }
}
