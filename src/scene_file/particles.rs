//! A scene file's particles.

use std::collections::BTreeMap;

use glam::{Affine3A, Vec3, Vec4};

use super::convert::{given, grounded, named, rotation};
use super::document::Document;
use super::error::{SpannedError, WithSpan};
use super::format;
use crate::Result;
use crate::world::{Emitter, EmitterShape, MaterialHandle, ParticleType, PlacedParticles, World};

impl PlacedParticles {
    pub fn new(
        world: &mut World,
        document: &Document,
        materials: &BTreeMap<String, MaterialHandle>,
    ) -> Result<Self, SpannedError> {
        let (mut placed, mut types) = (Self::default(), BTreeMap::new());
        let known = BTreeMap::from_iter(document.particle.keys().map(|name| (name.get_ref().clone(), ())));
        document
            .particle
            .values()
            .flat_map(|it| &it.on_impact)
            .try_for_each(|name| named(&known, name, "particle").map(drop))?;
        let mut waiting = Vec::from_iter(&document.particle);
        while let Some(&(first, _)) = waiting.first() {
            let is_ready = |it: &format::Particle| {
                it.on_impact.as_ref().is_none_or(|next| types.contains_key(next.get_ref()))
            };
            let ready = waiting.iter().position(|(_, it)| is_ready(it));
            let (name, it) =
                waiting.remove(ready.ok_or((first.span(), "its impacts lead round in a circle".to_owned()))?);
            let next = it.on_impact.as_ref().map(|next| types[next.get_ref()]);
            let kind =
                given!(particle_type(it, *named(materials, &it.material, "material")?), on_impact: next);
            placed.types.push(world.add_particle_type(kind).at(name)?);
            types.extend(placed.types.last().map(|&handle| (name.get_ref().clone(), handle)));
        }
        for (number, entry) in (0..).zip(&document.emitter) {
            let it = entry.get_ref();
            let (kind, position) = (
                *named(&types, &it.particle, "particle")?,
                grounded(world, it.position, it.on_ground).at(entry)?,
            );
            let size_m = it.size_m.map_or(Vec3::ONE, Vec3::from);
            // Its +Y must keep a direction.
            let place = Affine3A::from_scale_rotation_translation(
                size_m.with_y(size_m.y.max(1e-6)),
                rotation(it.rotation_degrees),
                position,
            );
            let emitter = match (it.per_s, &it.burst, it.beam_to) {
                (Some(per_s), None, None) => Emitter::stream(kind, per_s, place),
                (None, Some(burst), None) => Emitter::burst(kind, burst.count, burst.at_s, place),
                (None, None, Some(to)) => {
                    Emitter::beam(kind, position, grounded(world, to, it.on_ground).at(entry)?)
                }
                _ => return Err((entry.span(), "an emitter has one of per_s, burst and beam_to".into())),
            };
            let shape = match &it.picture {
                Some(name) => EmitterShape::Picture(*named(materials, name, "material")?),
                None if it.round => EmitterShape::Ball,
                None => it.size_m.map_or(EmitterShape::Point, |_| EmitterShape::Box),
            };
            let emitter = given!(emitter.shape(shape).seed(it.seed.unwrap_or(number)), speed_m_per_s: it.speed_m_per_s.map(|it| it.0));
            let emitter = given!(emitter, spread_degrees: it.spread_degrees, size: it.particle_size, variety: it.variety);
            placed
                .emitters
                .push(world.add_emitter(given!(emitter, during_s: it.during_s.map(|it| it.0))).at(entry)?);
        }
        Ok(placed)
    }
}

fn particle_type(it: &format::Particle, material: MaterialHandle) -> ParticleType {
    let kind = given!(ParticleType::new(material), life_s: it.life_s.map(|it| it.0), size_m: it.size_m.map(|it| it.0));
    let kind = given!(kind, gravity: it.gravity.map(Vec3::from), drag_per_s: it.drag_per_s, elasticity: it.elasticity);
    let kind = given!(kind, facing: it.facing, mark: it.mark, fog_per_m: it.fog_per_m, outdoors: it.outdoors, stretch_s: it.stretch_s, spin_radians_per_s: it.spin_degrees_per_s.map(f32::to_radians));
    let tints = it.tints.as_ref().map(|all| Vec::from_iter(all.iter().map(|tint| Vec4::from(tint.0))));
    let kind = it
        .turbulence
        .iter()
        .fold(given!(kind, tints: tints.as_deref()), |kind, it| kind.turbulence(it.strength, it.size_m));
    it.flipbook.iter().fold(kind, |kind, it| kind.flipbook(it.0[0], it.0[1]))
}
