//! A part of a level that shapes and paints the terrain.

use std::sync::Arc;

use glam::{Affine3A, Vec2, Vec3, Vec3Swizzles};

use super::area::Area;
use super::description::{Layer, Stamp};
use crate::Result;
use crate::asset::{Bounds, Imprint, Mesh, Model, setters};
use crate::error::require;
use crate::gpu::Topology;

/// Meshes that are drawn into the terrain's height map, with layers and stamps of their own. Grass, clutter and the virtual texture follow.
///
/// The meshes are not drawn otherwise. Clones share the data.
#[derive(Clone)]
#[must_use]
pub struct TerrainPiece {
    meshes: Arc<Vec<(Mesh, Affine3A)>>,
    layers: Vec<(Layer, Bounds)>,
    stamps: Vec<Stamp>,
    skirt_m: f32,
}

impl Default for TerrainPiece {
    fn default() -> Self {
        Self::new()
    }
}

impl TerrainPiece {
    /// One that changes nothing yet.
    pub fn new() -> Self {
        Self { meshes: Arc::default(), layers: Vec::new(), stamps: Vec::new(), skirt_m: 2.0 }
    }

    /// The land takes the height of a mesh's topmost triangles, be that above or below its own.
    pub fn mesh(mut self, mesh: &Mesh, transform: Affine3A) -> Self {
        Arc::make_mut(&mut self.meshes)
            .extend((mesh.layout.topology == Topology::Triangles).then(|| (mesh.clone(), transform)));
        self
    }

    /// The same for all of a model, at rest.
    pub fn model(self, model: &Model, transform: Affine3A) -> Self {
        let worn = model.parts.iter().filter(|part| part.is_worn(&model.roles, None));
        worn.fold(self, |piece, part| piece.mesh(&model.meshes[part.mesh], transform * part.model_from_mesh))
    }

    /// With a layer over the terrain's own, as far as a box reaches along its X and Z. Its rule goes by the world's heights, and has no mask.
    pub fn layer(mut self, layer: Layer, within: Bounds) -> Self {
        self.layers.push((layer, within));
        self
    }

    /// With a stamp, whose points are the piece's own x and z.
    pub fn stamp(mut self, stamp: Stamp) -> Self {
        self.stamps.push(stamp);
        self
    }

    setters! {
        /// How far around its meshes the land blends back into the terrain's, up to 64 samples. It is 2 m unless set.
        skirt_m: f32
    }

    /// With the meshes of another.
    pub(crate) fn shaped_by(self, other: &Self, transform: Affine3A) -> Self {
        other.meshes.iter().fold(self, |piece, (mesh, own)| piece.mesh(mesh, transform * *own))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.meshes.is_empty() && self.layers.is_empty() && self.stamps.is_empty()
    }

    /// Where it changes the heights, if anywhere.
    pub(crate) fn reach(&self, transform: &Affine3A) -> Option<Area> {
        let boxes = self.meshes.iter().map(|(mesh, own)| mesh.bounds().transformed(&(*transform * *own)));
        boxes.reduce(Bounds::union).map(|it| Area { low: it.min.xz(), high: it.max.xz() }.grown(self.skirt_m))
    }

    pub(crate) fn imprint(&self, transform: Affine3A) -> Imprint {
        let triangles = self.meshes.iter().flat_map(|(mesh, own)| {
            let (positions, indices) = (mesh.positions(), mesh.indices(&mesh.layout.lods[0]));
            let place = |index: u32| (transform * *own).transform_point3(positions[index as usize]);
            Vec::from_iter(indices.as_chunks::<3>().0.iter().map(|corners| corners.map(place)))
        });
        Imprint { triangles: triangles.collect(), skirt_m: self.skirt_m }
    }

    /// Its layers and its stamps, all as stamps in the world.
    pub(crate) fn paints(&self, transform: &Affine3A) -> Vec<Stamp> {
        let place = |point: Vec2| transform.transform_point3(Vec3::new(point.x, 0.0, point.y)).xz();
        let scales = Vec2::new(transform.x_axis.xz().length(), transform.z_axis.xz().length());
        let layers = self.layers.iter().map(|(Layer { material, rule }, within)| {
            // A box is a segment with square ends, along its longer side.
            let (center, half) = (within.center().xz(), within.half_size().xz() * scales);
            let long = Vec2::AXES[half.max_position()];
            let reach = long * (half.max_element() - half.min_element()).max(1e-2) / scales;
            let (fade_m, ends) =
                (half.min_element().min(4.0) / 4.0, [center - reach, center + reach].map(place));
            // Two boxes that touch must leave no gap, however their edges wander.
            let stamp = Stamp::path(*material, ends.into(), 2.0 * half.min_element() + 2.0 * fade_m);
            Stamp { rule: Some(rule.clone()), ..stamp.fade_m(fade_m).clears(false) }
        });
        let stamps = self.stamps.iter().map(|it| {
            let (points, scale) =
                (it.points.iter().copied().map(place).collect(), scales.element_product().sqrt());
            Stamp { points, width_m: it.width_m * scale, fade_m: it.fade_m * scale, ..it.clone() }
        });
        layers.chain(stamps).collect()
    }

    pub(crate) fn check(&self, transform: &Affine3A) -> Result<()> {
        require!((0.0..=1e4).contains(&self.skirt_m), "a terrain piece's skirt must be within 0 to 10 km");
        let is_near = |(mesh, own): &(Mesh, Affine3A)| {
            let bounds = mesh.bounds().transformed(&(*transform * *own));
            own.is_finite() && bounds.min.abs().max(bounds.max.abs()).cmple(Vec3::splat(5e5)).all()
        };
        require!(
            transform.is_finite() && self.meshes.iter().all(is_near),
            "a terrain piece is not within 500 km of the origin"
        );
        for (Layer { rule, .. }, _) in &self.layers {
            require!(rule.mask.is_none(), "the rule of a terrain piece's layer has no mask");
            rule.check()?;
        }
        self.paints(transform).iter().try_for_each(Stamp::check)
    }
}
