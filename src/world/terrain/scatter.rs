//! What the GPU scatters over a terrain, and what presses grass down.

use std::ops::RangeInclusive;

use glam::{Affine3A, Vec3, Vec3Swizzles};

use super::area::Area;
use super::rule::Rule;
use crate::Result;
use crate::asset::{Material, setters};
use crate::error::require;
use crate::world::handles::{MaterialHandle, MeshHandle, ModelHandle};

/// Candidates along one edge of the square around the camera.
const MAX_GRASS_SIZE: f32 = 4096.0;
const MAX_CLUTTER_SIZE: f32 = 512.0;
const MAX_CLUTTER_PARTS: usize = 8;

/// One kind of grass: cards from the terrain's atlas, placed around the camera.
#[derive(Clone)]
#[must_use]
pub struct Grass {
    pub(crate) rule: Rule,
    pub(crate) per_m2: f32,
    pub(crate) distance_m: f32,
    pub(crate) height_m: RangeInclusive<f32>,
    pub(crate) width_m: f32,
    pub(crate) colors: [Vec3; 2],
    pub(crate) pictures: Option<RangeInclusive<u32>>,
    pub(crate) material: Option<Box<Material>>,
}

/// One kind of small thing, such as stones, bushes or trees, placed around the camera.
///
/// It is drawn as any instance is, with levels of detail and shadows. Blended materials are left out.
#[derive(Clone)]
#[must_use]
#[doc(alias("scatter"))]
pub struct Clutter {
    pub(crate) parts: Vec<(MeshHandle, MaterialHandle, Affine3A)>,
    pub(crate) model: Option<ModelHandle>,
    pub(crate) rule: Rule,
    pub(crate) per_m2: f32,
    pub(crate) distance_m: f32,
    pub(crate) scale: RangeInclusive<f32>,
    pub(crate) lean: f32,
}

/// Something that flattens grass: an animated instance, or a dropped item that has to be seen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Force {
    pub(crate) position: Vec3,
    pub(crate) radius_m: f32,
    pub(crate) strength: f32,
}

fn check_scatter(what: &str, per_m2: f32, distance_m: f32, max_edge: f32) -> Result<()> {
    require!(
        (1e-6..=1e4).contains(&per_m2),
        "{what} has {per_m2} to the square metre, not 0.000001 to 10,000"
    );
    let maximum = max_edge / 2.0 / per_m2.sqrt();
    require!(
        distance_m > 0.0 && distance_m <= maximum,
        "{what} this dense reaches above 0 and up to {maximum:.1} m, not {distance_m}"
    );
    Ok(())
}

fn is_size(range: &RangeInclusive<f32>) -> bool {
    *range.start() > 0.0 && !range.is_empty() && *range.end() <= 1e3
}

impl Grass {
    /// Green and ankle-high, with this many cards to the square metre where the rule gives 1, out to 50 m.
    pub fn new(rule: Rule, per_m2: f32) -> Self {
        let colors = [Vec3::new(0.09, 0.17, 0.035), Vec3::new(0.2, 0.24, 0.06)];
        Self {
            rule,
            per_m2,
            distance_m: 50.0,
            height_m: 0.2..=0.4,
            width_m: 0.4,
            colors,
            pictures: None,
            material: None,
        }
    }

    setters! {
        /// How far from the camera it ends. It thins out over the last third.
        distance_m: f32,
        /// The heights of its cards.
        height_m: RangeInclusive<f32>,
        /// The width of a card.
        width_m: f32,
        /// Two linear colours that multiply the atlas. They alternate in patches.
        colors: [Vec3; 2]
    }

    /// Only these pictures of the atlas, counted along its rows from 0.
    pub fn pictures(self, pictures: RangeInclusive<u32>) -> Self {
        Self { pictures: Some(pictures), ..self }
    }

    /// Tinted by a material, and with its metalness, roughness, fuzz, translucency, glow, wetness, porosity and lobes. Only the maps of lobes are used.
    pub fn material(self, material: Material) -> Self {
        Self { material: Some(material.into()), ..self }
    }

    pub(crate) fn check(&self, pictures: u32) -> Result<()> {
        self.material.iter().try_for_each(|material| material.check())?;
        check_scatter("grass", self.per_m2, self.distance_m, MAX_GRASS_SIZE)?;
        let sizes = is_size(&self.height_m) && is_size(&(self.width_m..=self.width_m));
        require!(
            sizes,
            "grass of height {:?} and width {} is not above 0 and up to 1,000 m",
            self.height_m,
            self.width_m
        );
        require!(self.colors.iter().all(|color| color.is_finite()), "the colours of grass are not finite");
        let exist = self.pictures.as_ref().is_none_or(|range| !range.is_empty() && *range.end() < pictures);
        require!(exist, "the grass atlas has pictures 0 to {}", pictures - 1);
        self.rule.check()
    }
}

impl Clutter {
    /// A mesh, this many times to the square metre where the rule gives 1, out to 50 m.
    pub fn new(mesh: MeshHandle, material: MaterialHandle, rule: Rule, per_m2: f32) -> Self {
        Self { model: None, ..Self::of_model(ModelHandle::default(), rule, per_m2) }.with(mesh, material)
    }

    /// The same, of a model with up to 8 parts. Its lights are left out.
    pub fn of_model(model: ModelHandle, rule: Rule, per_m2: f32) -> Self {
        Self {
            parts: Vec::new(),
            model: Some(model),
            rule,
            per_m2,
            distance_m: 50.0,
            scale: 0.8..=1.2,
            lean: 0.0,
        }
    }

    /// With one more part in each place, as a tree has a trunk and a crown.
    pub fn with(mut self, mesh: MeshHandle, material: MaterialHandle) -> Self {
        self.parts.push((mesh, material, Affine3A::IDENTITY));
        self
    }

    setters! {
        /// How far from the camera it ends. Pieces shrink away, one by one, over the last third.
        distance_m: f32,
        /// Its sizes. Small ones are the most common.
        scale: RangeInclusive<f32>,
        /// From 0 for upright, as a tree is, to 1 for square to the ground, as a stone is.
        lean: f32
    }

    pub(crate) fn check(&self) -> Result<()> {
        check_scatter("clutter", self.per_m2, self.distance_m, MAX_CLUTTER_SIZE)?;
        require!(is_size(&self.scale), "clutter's scale of {:?} is not above 0 and up to 1,000", self.scale);
        require!((0.0..=1.0).contains(&self.lean), "clutter's lean is {}, not within 0 to 1", self.lean);
        Self::check_parts(self.parts.len()).and_then(|()| self.rule.check())
    }

    pub(crate) fn check_parts(count: usize) -> Result<()> {
        require!(count <= MAX_CLUTTER_PARTS, "clutter has at most {MAX_CLUTTER_PARTS} parts, not {count}");
        Ok(())
    }
}

impl Force {
    /// Lays grass flat, pointing away, within `radius_m` of something that stands at `position`.
    /// It lets go as it rises more than its radius above the ground.
    pub fn new(position: Vec3, radius_m: f32) -> Self {
        Self { position, radius_m, strength: 1.0 }
    }

    setters! {
        /// From 0 to 1. A game lowers it over time, to let a trail stand up again.
        strength: f32
    }

    /// Grass stands up again between the radius and half as far again.
    pub(crate) fn reach(&self) -> Area {
        Area::around(self.position.xz(), 1.5 * self.radius_m)
    }

    pub(crate) fn check(&self) -> Result<()> {
        require!(self.position.is_finite(), "a force's position is not finite");
        require!(
            is_size(&(self.radius_m..=self.radius_m)),
            "a force's radius is {}, not above 0 and up to 1,000 m",
            self.radius_m
        );
        require!(
            (0.0..=1.0).contains(&self.strength),
            "a force's strength is {}, not within 0 to 1",
            self.strength
        );
        Ok(())
    }
}

impl Clutter {
    /// The cells along the square around the camera, which have one candidate each.
    pub(crate) fn extent(&self) -> u32 {
        2 * (self.distance_m * self.per_m2.sqrt()).ceil() as u32 + 1
    }
}
