//! A mesh's particles and constraints, for the cloth solver.
//!
//! The words follow the mesh's motion: a [`ClothPoint`] for each particle; the other two corners of each triangle around each; where each
//! colour of constraints ends; the constraints; and for each vertex the triangle of particles that carries it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use rustc_hash::FxHashMap;

use super::data::Mesh;
use super::motion::ClothLayout;
use crate::asset::cloth::Cloth;
use crate::error::require;
use crate::gpu::Topology;
use crate::{Error, Result};

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct ClothPoint {
    /// One of the vertices that lie on it.
    vertex: u32,
    /// How far it may go from the skin, in the mesh's units. At 0 it is pinned.
    freedom: f32,
    /// The nearest pinned particle, and how far that is along the cloth.
    tether: u32,
    tether_length: f32,
    first_fan: u32,
    fan_end: u32,
}

impl ClothPoint {
    /// Their positions fit the shared memory that every device has.
    pub const MAX_PARTICLES: u32 = 1024;
    /// A constraint is a word with two particles of ten bits and these flags, and then its length.
    pub const FIRST_IS_FREE: u32 = 1 << 20;
    pub const SECOND_IS_FREE: u32 = 1 << 21;
    pub const IS_FOLD: u32 = 1 << 22;
}

/// Eight bits of paint may fall a step or two short of 1.
const PINNED_ALPHA: f32 = 0.99;

/// One level of a mesh, with the vertices of each place welded.
struct Sheet {
    vertices: Vec<u32>,
    places: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
}

impl Sheet {
    fn new(positions: &[Vec3], indices: &[u32]) -> Self {
        let (mut numbers, mut vertices) = (FxHashMap::default(), Vec::new());
        let mut weld = |vertex: u32| {
            *numbers.entry((positions[vertex as usize] + 0.0).to_array().map(f32::to_bits)).or_insert_with(
                || {
                    vertices.push(vertex);
                    vertices.len() as u32 - 1
                },
            )
        };
        let mut triangles =
            Vec::from_iter(indices.as_chunks::<3>().0.iter().map(|triangle| triangle.map(&mut weld)));
        // A lining that is modelled as a second face would cancel the normals of the first.
        let mut seen = rustc_hash::FxHashSet::default();
        triangles.retain(|&[a, b, c]| {
            a != b && b != c && c != a && seen.insert([a.min(b).min(c), a ^ b ^ c, a.max(b).max(c)])
        });
        Self { places: vertices.iter().map(|&it| positions[it as usize]).collect(), vertices, triangles }
    }

    fn distance(&self, a: u32, b: u32) -> f32 {
        self.places[a as usize].distance(self.places[b as usize])
    }

    /// For each particle, the other corners of each of its triangles.
    fn fans(&self) -> Vec<Vec<[u32; 2]>> {
        let mut fans = vec![Vec::new(); self.places.len()];
        for [a, b, c] in self.triangles.iter().flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]]) {
            fans[a as usize].push([b, c]);
        }
        fans
    }

    /// Each particle's nearest pinned one, and the way there (Kim et al. 2012). One that has none is its own.
    fn tethers(&self, fans: &[Vec<[u32; 2]>], is_pinned: impl Fn(usize) -> bool) -> Vec<(u32, f32)> {
        let mut found = vec![None; fans.len()];
        let pins = (0..fans.len() as u32).filter(|&it| is_pinned(it as usize));
        // Positive floats sort as their bits do.
        let mut open = BinaryHeap::from_iter(pins.map(|pin| Reverse((0, pin, pin))));
        while let Some(Reverse((bits, particle, pin))) = open.pop() {
            if found[particle as usize].is_none() {
                let length = f32::from_bits(bits);
                found[particle as usize] = Some((pin, length));
                let next =
                    fans[particle as usize].as_flattened().iter().filter(|&&it| found[it as usize].is_none());
                open.extend(
                    next.map(|&it| Reverse(((length + self.distance(particle, it)).to_bits(), it, pin))),
                );
            }
        }
        (0..).zip(found).map(|(own, it)| it.unwrap_or((own, 0.0))).collect()
    }

    /// Those across each edge, which resist folding, and then those along it. No two of a colour share a particle, so their order cannot matter.
    fn colors(&self, is_free: impl Fn(u32) -> bool) -> Vec<Vec<[u32; 2]>> {
        let mut edges = BTreeMap::<[u32; 2], Vec<u32>>::new();
        for [a, b, c] in self.triangles.iter().flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]]) {
            edges.entry([a.min(b), a.max(b)]).or_default().push(c);
        }
        let folds =
            edges.values().filter_map(|wings| Some((*wings.first_chunk::<2>()?, ClothPoint::IS_FOLD)));
        let mut colors = Vec::<(Vec<bool>, Vec<[u32; 2]>)>::new();
        for ([a, b], kind) in folds
            .chain(edges.keys().map(|&edge| (edge, 0)))
            .filter(|it| it.0[0] != it.0[1] && it.0.into_iter().any(&is_free))
        {
            let color =
                colors.iter().position(|it| !it.0[a as usize] && !it.0[b as usize]).unwrap_or(colors.len());
            colors.resize(colors.len().max(color + 1), (vec![false; self.places.len()], Vec::new()));
            let (taken, members) = &mut colors[color];
            (taken[a as usize], taken[b as usize]) = (true, true);
            let flags = (ClothPoint::FIRST_IS_FREE * u32::from(is_free(a)))
                | (ClothPoint::SECOND_IS_FREE * u32::from(is_free(b)));
            members.push([a | b << 10 | flags | kind, self.distance(a, b).to_bits()]);
        }
        colors.into_iter().map(|it| it.1).collect()
    }

    /// Three particles of ten bits, and the shares of the last two.
    fn carrier(&self, fans: &[Vec<[u32; 2]>], point: Vec3) -> [u32; 2] {
        let nearest = (0..self.places.len())
            .min_by_key(|&it| self.places[it].distance_squared(point).to_bits())
            .unwrap_or_default();
        let within = |&[b, c]: &[u32; 2]| {
            let [across, up, offset] =
                [self.places[b as usize], self.places[c as usize], point].map(|it| it - self.places[nearest]);
            let normal = across.cross(up);
            let shares = glam::vec2(offset.cross(up).dot(normal), across.cross(offset).dot(normal))
                / normal.length_squared().max(f32::MIN_POSITIVE);
            let shares = shares.max(glam::Vec2::ZERO) / shares.max(glam::Vec2::ZERO).element_sum().max(1.0);
            let packed = (shares * 65535.0).as_uvec2();
            (
                offset.distance_squared(across * shares.x + up * shares.y).to_bits(),
                [nearest as u32 | b << 10 | c << 20, packed.x | packed.y << 16],
            )
        };
        fans[nearest].iter().map(within).min().map_or([nearest as u32, 0], |it| it.1)
    }
}

impl Mesh {
    /// An error continues a sentence that starts with the cloth.
    pub(crate) fn with_cloth(&self, cloth: &Cloth) -> Result<Self> {
        require!(
            self.layout.topology == Topology::Triangles && !self.layout.lods.is_empty(),
            "has no triangles"
        );
        require!(
            self.layout.motion.as_ref().is_none_or(|it| it.cloth.is_none() && it.tessellation.is_none()),
            "is cloth or tessellated already"
        );
        let (positions, alphas) = (self.positions(), self.alphas());
        let levels = self.layout.lods.iter().filter(|lod| lod.index_count > 0);
        let sheet = levels
            .map(|lod| Sheet::new(&positions, &self.indices(lod)))
            .find(|it| it.places.len() <= ClothPoint::MAX_PARTICLES as usize);
        let sheet = sheet.ok_or_else(|| {
            Error::Invalid(format!(
                "has no level of detail with {} points or fewer",
                ClothPoint::MAX_PARTICLES
            ))
        })?;
        let alpha = |particle: usize| alphas.get(sheet.vertices[particle] as usize).copied().unwrap_or(1.0);
        let pinned = (0..sheet.places.len()).filter(|&it| alpha(it) >= PINNED_ALPHA).count();
        require!(
            (1..sheet.places.len()).contains(&pinned),
            "needs vertex colours with an alpha of 1 where it is held, and less where it is free"
        );

        let fans = sheet.fans();
        let tethers = sheet.tethers(&fans, |it| alpha(it) >= PINNED_ALPHA);
        let length = tethers.iter().map(|it| it.1).fold(0.0, f32::max);
        let first_word = self.deformable()?.layout.last_words()[1];
        let mut next_fan = first_word + (fans.len() * size_of::<ClothPoint>() / 4) as u32;
        let points =
            Vec::from_iter(tethers.iter().enumerate().map(|(particle, &(tether, tether_length))| {
                let first_fan = next_fan;
                next_fan += fans[particle].len() as u32;
                // Squared, so that most of the paint's range is for cloth that stays near the skin. Twice its length holds nothing back.
                let freedom =
                    if tether_length > 0.0 { (1.0 - alpha(particle)).powi(2) * 2.0 * length } else { 0.0 };
                ClothPoint {
                    vertex: sheet.vertices[particle],
                    freedom,
                    tether,
                    tether_length,
                    first_fan,
                    fan_end: next_fan,
                }
            }));
        let colors = sheet.colors(|it| points[it as usize].freedom > 0.0);

        let mut words = bytemuck::cast_slice(&points).to_vec();
        words.extend(fans.iter().flatten().map(|[b, c]| b | c << 16));
        let first_constraint = next_fan + colors.len() as u32;
        words.extend(colors.iter().scan(first_constraint, |end, members| {
            *end += 2 * members.len() as u32;
            Some(*end)
        }));
        words.extend(colors.concat().as_flattened());
        let first_carrier = first_word + words.len() as u32;
        words.extend(positions.iter().flat_map(|&point| sheet.carrier(&fans, point)));
        let (particle_count, color_count, desc) = (points.len() as u32, colors.len() as u32, cloth.clone());
        let layout = ClothLayout {
            desc,
            first_word,
            particle_count,
            first_color: next_fan,
            color_count,
            first_carrier,
        };
        Ok(self
            .deformable()?
            .with_more_motion(&words, length, |motion| motion.cloth = Some(Arc::new(layout))))
    }
}
