//! A terrain as the game describes it.

use glam::{UVec2, Vec2, Vec3};

use super::blades;
use super::rule::Rule;
use super::scatter::{Clutter, Grass};
use crate::Result;
use crate::asset::{HeightMap, TextureHandle, setters};
use crate::error::require;
use crate::world::handles::MaterialHandle;

const MAX_LAYERS: usize = 16;
pub const MAX_GRASS_KINDS: usize = 8;
pub const MAX_CLUTTER_KINDS: usize = 8;
const MAX_STAMP_POINTS: usize = 65_536;
/// What a page table's entry can address.
const MAX_SIZE_TEXELS: f32 = (1 << 22) as f32;

/// Ground, with a stack of materials on it, and what grows there.
#[derive(Clone)]
#[must_use]
pub struct Terrain {
    pub(crate) heights: HeightMap,
    pub(crate) position: Vec3,
    pub(crate) texels_per_m: f32,
    pub(crate) layers: Vec<Layer>,
    pub(crate) grass: Vec<Grass>,
    pub(crate) atlas: Option<(TextureHandle, UVec2)>,
    pub(crate) clutter: Vec<Clutter>,
}

/// One material of a terrain's stack.
///
/// The material's texture coordinates are the world's x and z, so its maps' transforms set how they tile. Its
/// colour, roughness, normals, occlusion and lobes are used. The alpha of its colour map is a height: high texels
/// appear first where the layer fades in.
#[derive(Clone)]
pub struct Layer {
    pub(crate) material: MaterialHandle,
    pub(crate) rule: Rule,
}

/// A material that is laid over the layers, along a path or in a disc: a road, or a scorch mark.
#[derive(Clone)]
#[must_use]
#[doc(alias("terrain decal"))]
pub struct Stamp {
    pub(crate) material: MaterialHandle,
    pub(crate) points: Vec<Vec2>,
    pub(crate) width_m: f32,
    pub(crate) fade_m: f32,
    pub(crate) opacity: f32,
    pub(crate) clears: bool,
    /// With one, it is the layer of a piece: a box, within which this holds.
    pub(crate) rule: Option<Rule>,
}

impl Terrain {
    /// Bare grey ground, centred on the origin, at 64 texels a metre.
    pub fn new(heights: HeightMap) -> Self {
        let (layers, grass, clutter) = Default::default();
        Self { heights, position: Vec3::ZERO, texels_per_m: 64.0, layers, grass, atlas: None, clutter }
    }

    setters! {
        /// With the centre of the height map, and its height of 0, here.
        position: Vec3,
        /// The finest detail of its virtual texture. It costs only where the camera comes close.
        texels_per_m: f32
    }

    /// With one more layer on top, up to 16.
    pub fn layer(mut self, layer: Layer) -> Self {
        self.layers.push(layer);
        self
    }

    /// With one more kind of grass, up to 8.
    pub fn grass(mut self, grass: Grass) -> Self {
        self.grass.push(grass);
        self
    }

    /// The cards of all its grass, as a grid of up to 256 pictures with alpha, each with its root at the bottom.
    /// The default has four tufts of grey blades.
    pub fn grass_atlas(self, texture: TextureHandle, columns: u32, rows: u32) -> Self {
        Self { atlas: Some((texture, UVec2::new(columns, rows))), ..self }
    }

    /// With one more kind of clutter, up to 8.
    pub fn clutter(mut self, clutter: Clutter) -> Self {
        self.clutter.push(clutter);
        self
    }

    /// The height of the ground at x and z of the world.
    pub fn height_at(&self, at: Vec2) -> f32 {
        self.heights.height_at(at - Vec2::new(self.position.x, self.position.z)) + self.position.y
    }

    pub(crate) fn check(&self) -> Result<()> {
        require!(
            self.position.abs().cmple(Vec3::splat(1e6)).all(),
            "the terrain's position is not within 1,000 km of the origin"
        );
        let maximum = (MAX_SIZE_TEXELS / self.heights.size_m().max_element()).min(4096.0);
        require!(
            (0.01..=maximum).contains(&self.texels_per_m),
            "this terrain takes 0.01 to {maximum} texels a metre, not {}",
            self.texels_per_m
        );
        require!(self.layers.len() <= MAX_LAYERS, "a terrain has at most {MAX_LAYERS} layers");
        require!(
            self.grass.len() <= MAX_GRASS_KINDS,
            "a terrain has at most {MAX_GRASS_KINDS} kinds of grass"
        );
        require!(
            self.clutter.len() <= MAX_CLUTTER_KINDS,
            "a terrain has at most {MAX_CLUTTER_KINDS} kinds of clutter"
        );
        let pictures = self.atlas.map_or(blades::GRID, |(_, grid)| grid).as_u64vec2().element_product();
        require!((1..=256).contains(&pictures), "a grass atlas has 1 to 256 pictures, not {pictures}");
        self.layers.iter().try_for_each(|layer| layer.rule.check())?;
        self.grass.iter().try_for_each(|grass| grass.check(pictures as u32))?;
        self.clutter.iter().try_for_each(Clutter::check)
    }
}

impl Layer {
    /// A material that covers the layers below it by as much as the rule gives.
    pub fn new(material: MaterialHandle, rule: Rule) -> Self {
        Self { material, rule }
    }
}

impl Stamp {
    /// Along up to 65,536 points, given by the world's x and z. Its ragged edge fades over a third of its width.
    pub fn path(material: MaterialHandle, points: Vec<Vec2>, width_m: f32) -> Self {
        Self { material, points, width_m, fade_m: width_m / 3.0, opacity: 1.0, clears: true, rule: None }
    }

    /// Around one point.
    pub fn disc(material: MaterialHandle, center: Vec2, radius_m: f32) -> Self {
        Self::path(material, vec![center], radius_m * 2.0)
    }

    setters! {
        /// The width of its edge, which is also about how far that wanders.
        fade_m: f32,
        /// How much it hides of what is below, from 0 to 1.
        opacity: f32,
        /// Whether it keeps grass and clutter off, which it does by default.
        clears: bool
    }

    pub(crate) fn check(&self) -> Result<()> {
        require!(
            (1..=MAX_STAMP_POINTS).contains(&self.points.len()),
            "a stamp has 1 to {MAX_STAMP_POINTS} points"
        );
        require!(
            self.points.iter().all(|point| point.abs().cmple(Vec2::splat(2e6)).all()),
            "a stamp's point is not within 2,000 km"
        );
        let sizes =
            self.width_m > 0.0 && [self.width_m, self.fade_m].iter().all(|size| (0.0..1e6).contains(size));
        require!(
            sizes,
            "a stamp's width of {} m or its fade of {} m is out of range",
            self.width_m,
            self.fade_m
        );
        require!((0.0..=1.0).contains(&self.opacity), "the opacity is {}, not within 0 to 1", self.opacity);
        Ok(())
    }
}
