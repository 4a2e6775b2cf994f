//! The camp's materials. Textures are nearly grey, and vertex colours give each thing its hue.

use emberline::glam::{Affine3A, Vec2, Vec3, Vec4};
use emberline::{Channel, ColorSpace, Material, MaterialHandle, Pivot, Result, Sway, World};
use rayon::prelude::*;

use crate::demo::looks;
use crate::demo::noise::{cells, smoothstep, tiling};
use crate::demo::pattern::{Grain, Pattern, texture};
use crate::demo::set::Set;
use crate::demo::shape::Shape;

#[derive(Clone, Copy, PartialEq)]
pub enum Stuff {
    Bark,
    Wood,
    Cloth,
    Stone,
    Iron,
    Leaf,
    Embers,
    Moss,
    Skin,
    Hair,
    Garb,
    Armour,
    /// These sway.
    Needles,
    Shrub,
    Banner,
}

fn earth(uv: Vec2) -> (f32, Vec3) {
    let (clods, grit) = (tiling(uv, [12, 12], 4, 1), tiling(uv, [128, 128], 2, 7));
    let (distance, chance) = cells(uv + (grit - 0.5) * 0.004, 44, 11);
    let pebble =
        smoothstep(0.12 + chance * 0.3, chance * 0.2, distance) * f32::from(chance > 0.55 && clods > 0.42);
    let soil = Vec3::new(1.0, 0.96, 0.9) * (0.3 + 0.5 * clods + 0.22 * grit);
    (clods * 0.8 + grit * 0.08 + pebble * 0.25, soil.lerp(Vec3::new(0.8, 0.85, 0.92), pebble * 0.8))
}

fn turf(uv: Vec2) -> (f32, Vec3) {
    // Blades lie one way in some places, and the other way in others.
    let (lie, clumps) = (smoothstep(0.4, 0.6, tiling(uv, [20, 20], 1, 80)), tiling(uv, [9, 9], 4, 82));
    let blades = tiling(uv, [170, 40], 2, 87) * lie + tiling(uv, [40, 170], 2, 90) * (1.0 - lie);
    let color = Vec3::new(1.0, 0.85, 0.8).lerp(Vec3::new(0.85, 1.0, 0.8), smoothstep(0.3, 0.6, clumps));
    (clumps * 0.5 + blades * 0.5, color * (0.25 + 0.3 * clumps + 0.5 * blades))
}

fn bark(uv: Vec2) -> (f32, Vec3) {
    let wander = Vec2::X * tiling(uv, [4, 6], 2, 3) * 0.05;
    let furrows = smoothstep(0.25, 0.65, tiling(uv + wander, [20, 3], 3, 20));
    (furrows, Vec3::splat(0.35 + 0.45 * furrows + 0.2 * tiling(uv, [5, 5], 3, 24)))
}

fn wood(uv: Vec2) -> (f32, Vec3) {
    let grain = tiling(uv, [36, 2], 3, 30);
    (grain, Vec3::splat(0.35 + 0.45 * grain + 0.25 * tiling(uv, [4, 3], 3, 34)))
}

fn cloth(uv: Vec2) -> (f32, Vec3) {
    let (creases, stains) = (tiling(uv, [9, 3], 3, 40), tiling(uv, [4, 3], 5, 44));
    let seam = smoothstep(0.035, 0.01, ((uv.x * 3.0).fract() - 0.5).abs());
    let color = Vec3::new(0.7, 0.62, 0.52).lerp(Vec3::ONE, smoothstep(0.25, 0.6, stains));
    (creases + seam * 0.2, color * (1.0 - 0.3 * seam))
}

fn stone(uv: Vec2) -> (f32, Vec3) {
    let (rough, (distance, _)) = (tiling(uv, [6, 6], 5, 50), cells(uv, 7, 56));
    (rough * 0.7 + distance * 0.4, Vec3::splat(0.3 + 0.55 * rough + 0.2 * tiling(uv, [48, 48], 2, 60)))
}

pub const BARK: Pattern = (128, 1.0, 0.018, bark);
pub const EARTH: Pattern = (512, 5.0, 0.09, earth);
pub const TURF: Pattern = (512, 4.0, 0.04, turf);
pub const STONE: Pattern = (256, 2.0, 0.1, stone);

/// A handle for each [`Stuff`], in its order.
pub fn add(world: &mut World, set: &mut Set) -> Result<Vec<MaterialHandle>> {
    puffin::profile_function!();
    let patterns: [(Pattern, f32); 4] =
        [(BARK, 0.9), ((128, 1.0, 0.004, wood), 0.7), ((256, 2.4, 0.04, cloth), 0.95), (STONE, 0.75)];
    let mut materials = Vec::new();
    for (pattern, roughness) in patterns {
        let material = Grain::new(world, set, pattern)?.dyed(Vec3::ONE, 1.0).roughness(roughness);
        materials.push(material.double_sided(materials.len() == Stuff::Cloth as usize));
    }

    let embers = texture(128, ColorSpace::Srgb, |x, y| {
        let glow = smoothstep(0.35, 0.85, cells(Vec2::new(x as f32, y as f32) / 128.0, 12, 70).0);
        Vec4::new(glow, 0.22 * glow * glow, 0.01 * glow, 1.0)
    })?;
    materials.extend([
        Material::new(Vec3::splat(0.16)).metallic(1.0).roughness(0.5),
        Material::new(Vec3::ONE).roughness(0.9),
        Material::new(Vec3::splat(0.01))
            .emissive_nits(Vec3::splat(1.2))
            .map(Channel::Emissive, set.texture(world, embers)),
        looks::moss(world, set)?,
    ]);
    let figures = [
        looks::skin(world, set)?,
        looks::hair(world, set)?.sway(
            Sway::new().about(Pivot::Leaf).bend(Pivot::Leaf, 30.0, 1.6).droop_degrees(6.0).shelter(0.4),
        ),
        looks::garb(world, set)?.sway(Sway::new().cloth(0.07, 0.5, 1.5).bend(Pivot::Leaf, 14.0, 0.7)),
        looks::armour(world, set)?,
    ];
    materials.extend(figures.map(|material| material.character_light(0.05, 30.0).takes_decals(false)));
    let leaf = &materials[Stuff::Leaf as usize];
    let swaying = [
        leaf.clone().sway(Sway::new().bend(Pivot::Object, 5.0, 0.28).bend(Pivot::Branch, 16.0, 0.8)),
        leaf.clone().sway(Sway::new().bend(Pivot::Object, 22.0, 0.9).inertia_s_per_m(0.5)),
        materials[Stuff::Cloth as usize]
            .clone()
            .sway(Sway::new().cloth(0.3, 1.1, 0.9).bend(Pivot::Leaf, 42.0, 0.45).inertia_s_per_m(0.35)),
    ];
    materials.extend(swaying);
    materials.into_iter().map(|material| set.material(world, material)).collect()
}

/// One thing, as a shape for each of its materials.
pub type Prop = Vec<(Stuff, Shape)>;

/// Each prop at its places. `materials` are those of [`add`].
pub fn place(
    world: &mut World,
    set: &mut Set,
    materials: &[MaterialHandle],
    props: &[(Prop, Vec<Affine3A>)],
) -> Result<()> {
    let parts: Vec<_> = props
        .iter()
        .flat_map(|(prop, places)| prop.iter().map(move |(stuff, shape)| (*stuff, shape, places)))
        .collect();
    let meshes: Vec<_> = parts.par_iter().map(|(_, shape, _)| shape.mesh()).collect::<Result<_>>()?;
    for ((stuff, _, places), mesh) in parts.into_iter().zip(meshes) {
        let look = (set.mesh(world, mesh), materials[stuff as usize]);
        places.iter().try_for_each(|&place| set.instance(world, look, place).map(drop))?;
    }
    Ok(())
}

pub const DARK_WOOD: Vec3 = Vec3::new(0.17, 0.11, 0.065);
pub const ROPE: Vec3 = Vec3::new(0.42, 0.34, 0.22);

pub const CANVAS: Vec3 = Vec3::new(0.52, 0.45, 0.34);
pub const MADDER: Vec3 = Vec3::new(0.34, 0.055, 0.04);
pub const WOAD: Vec3 = Vec3::new(0.09, 0.14, 0.22);
