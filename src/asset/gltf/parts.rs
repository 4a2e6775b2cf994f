//! From placed meshes to the model's parts, and the meshes that they draw.

use std::ops::Range;

use glam::Affine3A;
use gltf_json::mesh::Primitive;
use gltf_json::{Index, Node};

use super::deformers::Deformers;
use super::document::Document;
use super::lod_groups;
use super::materials::Materials;
use super::placed::PlacedMesh;
use super::primitive::{self, Shape};
use super::schema::{extension, number};
use super::shared::{Interner, Outcome, check_part_count, item, warn};
use super::skeleton_builder::SkeletonBuilder;
use crate::asset::bounds::Bounds;
use crate::asset::mesh::Mesh;
use crate::asset::model::{Model, Part, Role};
use crate::asset::rig::{Binding, Socket};

/// Something with an artist's levels of detail.
struct PartKind<'a> {
    owner: Index<Node>,
    members: &'a [PlacedMesh],
    parts: Range<usize>,
}

/// Parts whose meshes are numbers of shapes, which are still to be built.
#[derive(Default)]
pub struct Parts<'a> {
    pub materials: Materials,
    /// Exporters repeat a shape in several meshes to give it several materials, so equal ones are built once.
    pub shapes: Interner<Shape, Index<gltf_json::Mesh>>,
    /// Each with its level.
    parts: Vec<(Part, usize)>,
    /// The named node of each.
    nodes: Vec<Option<usize>>,
    roles: Vec<Role>,
    things: Vec<PartKind<'a>>,
}

impl<'a> Parts<'a> {
    /// The levels of each thing must be adjacent, with the finest first.
    pub fn new(
        document: &Document,
        placed: &'a [PlacedMesh],
        builder: &mut SkeletonBuilder,
        model: &mut Model,
    ) -> Outcome<Self> {
        let mut all = Self::default();
        let thing = |placed: &PlacedMesh| placed.lod_level.map(|lod_level| (lod_level.owner, placed.copy));
        for members in placed.chunk_by(|one, other| thing(one).is_some() && thing(one) == thing(other)) {
            let first = all.parts.len();
            for placed in members {
                for primitive in &item(&document.root.meshes, placed.mesh, "mesh")?.primitives {
                    all.add(document, (primitive, placed), members[0].place.transform, builder, model)?;
                    check_part_count(all.parts.len())?;
                }
            }
            all.things.extend(thing(&members[0]).map(|(owner, _)| PartKind {
                owner,
                members,
                parts: first..all.parts.len(),
            }));
        }
        Ok(all)
    }

    /// Adds a part for each of the primitive's materials. Levels are moved into the space of the `finest`.
    fn add(
        &mut self,
        document: &Document,
        (primitive, placed): (&Primitive, &PlacedMesh),
        finest: Affine3A,
        builder: &mut SkeletonBuilder,
        model: &mut Model,
    ) -> Outcome<()> {
        let skin = placed.skin.map(|skin| item(&document.root.skins, skin, "skin")).transpose()?;
        let deformers = Deformers::of(primitive, skin.map_or(0, |skin| skin.joints.len()));
        let PlacedMesh { place, lod_level, .. } = *placed;
        let (binding, model_from_mesh, level) = match placed.skin.filter(|_| deformers.is_skinned()) {
            Some(skin) => builder
                .bind(document, skin, place.mount.node, &mut model.warnings)
                .map(|it| (Some(it.0), it.1, Affine3A::IDENTITY))?,
            None => {
                let level =
                    Some(finest).filter(|&it| it != place.transform).map(|it| it.inverse() * place.transform);
                let level = level
                    .filter(|level| level.is_finite() && level.inverse().is_finite())
                    .unwrap_or_default();
                let mount = Socket { offset: place.mount.offset * level.inverse(), ..place.mount };
                (mount.node.map(|_| Binding { mount, skin: None }), finest, level)
            }
        };
        for (material, variants, is_default) in outfits(primitive) {
            let (material, needs) =
                self.materials.add(&document.root, (material, primitive::is_unlit(primitive)), model)?;
            let shape = match Shape::of(
                primitive,
                (&model.materials[material].0, needs),
                deformers.clone(),
                lod_level.map(|_| level),
            ) {
                Ok(shape) => shape,
                Err(reason) => {
                    warn(&mut model.warnings, reason.into());
                    break;
                }
            };
            let role = (binding.is_some() || !is_default || !variants.is_empty()).then(|| {
                self.roles.push(Role { binding, variants, is_default });
                self.roles.len() as u32 - 1
            });
            let part = Part { mesh: self.shapes.intern(shape, placed.mesh), material, model_from_mesh, role };
            self.nodes.push(placed.node);
            self.parts.push((part, lod_level.map_or(0, |lod_level| lod_level.level)));
        }
        Ok(())
    }

    /// Gives the model its parts, and those of the shapes' meshes that it draws.
    pub fn finish(self, document: &Document, meshes: &[Mesh], model: &mut Model) {
        let turns = self.things.iter().map(|PartKind { owner, members, parts }| {
            let bounds = self.parts[parts.clone()]
                .iter()
                .map(|part| meshes[part.0.mesh].bounds())
                .fold(Bounds::EMPTY, Bounds::union);
            (parts, lod_groups::errors(&document.root.nodes[owner.value()], members, bounds), bounds)
        });
        let (mut adopted, mut turns) = (Interner::default(), turns.peekable());
        for (index, &(part, level)) in self.parts.iter().enumerate() {
            while turns.next_if(|turn| turn.0.end <= index).is_some() {}
            let (mesh, turn) = (&meshes[part.mesh], turns.peek().filter(|turn| turn.0.contains(&index)));
            if mesh.bounds().is_empty() {
                continue;
            }
            let bits = turn.map(|(_, errors, bounds)| {
                let values = errors.iter().chain(bounds.min.as_ref()).chain(bounds.max.as_ref());
                Vec::from_iter(values.map(|value| value.to_bits()))
            });
            let number = adopted.intern((part.mesh, level, bits), ());
            if number == model.meshes.len() {
                model
                    .meshes
                    .push(turn.map_or_else(|| mesh.clone(), |turn| mesh.as_level(level, &turn.1, turn.2)));
            }
            model.parts.push(Part { mesh: number, ..part });
            std::sync::Arc::make_mut(&mut model.nodes).of_parts.push(self.nodes[index]);
        }
        model.roles = self.roles.into();
    }
}

/// Each of a primitive's materials, with the fields of its [`Role`].
fn outfits(primitive: &Primitive) -> Vec<(Option<usize>, Vec<u32>, bool)> {
    let default = primitive.material.map(|material| material.value());
    let mappings = extension!(primitive, "KHR_materials_variants").and_then(|it| it["mappings"].as_array());
    let others = mappings.into_iter().flatten().map(|mapping| {
        let variants = mapping["variants"].as_array().into_iter().flatten().filter_map(number);
        (number(&mapping["material"]), Vec::from_iter(variants.map(|variant| variant as u32)), false)
    });
    let mut all = Vec::from_iter(others.filter(|other| other.0 != default));
    all.insert(0, (default, all.iter().flat_map(|other| other.1.clone()).collect(), true));
    all
}
