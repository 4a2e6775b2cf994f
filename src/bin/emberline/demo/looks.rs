//! The richer materials that demos share. Vertex colours give each thing its hue.

use emberline::glam::{Affine2, IVec2, Vec2, Vec3, Vec4};
use emberline::{Alpha, Channel, ColorSpace, Dye, Gear, Map, Material, Result, Texture, World, Wrap};

use super::noise::{cells, hash, smoothstep, tiling};
use super::pattern::{Grain, Pattern, texture};
use super::set::Set;

/// A pattern, with its height as a map for occlusion and for parallax.
pub fn relief(
    world: &mut World,
    set: &mut Set,
    pattern @ (edge, metres, _, point): Pattern,
    shade: f32,
) -> Result<Material> {
    let height = |x, y| point(Vec2::new(x as f32, y as f32) / edge as f32).0.clamp(0.0, 1.0);
    let heights = set.texture(world, texture(edge, ColorSpace::Linear, |x, y| Vec4::splat(height(x, y)))?);
    let heights = Map::from(heights).transform(Affine2::from_scale(Vec2::splat(metres.recip())));
    let material = Grain::new(world, set, pattern)?.dyed(Vec3::ONE, 1.0);
    Ok(material.map(Channel::Height, heights).map(Channel::Occlusion, heights).occlusion_strength(shade))
}

pub fn moss(world: &mut World, set: &mut Set) -> Result<Material> {
    let tufts = |uv: Vec2| {
        let (fine, (distance, chance)) =
            (tiling(uv, [96, 96], 1, 3), cells(uv + tiling(uv, [24, 24], 2, 8) * 0.02, 14, 5));
        let height = (1.0 - distance * distance * 0.9) * (0.62 + 0.2 * chance) + 0.3 * (fine - 0.4);
        let tips = Vec3::new(0.16, 0.25, 0.04).lerp(Vec3::new(0.29, 0.29, 0.06), chance);
        (height, Vec3::new(0.03, 0.06, 0.012).lerp(tips, smoothstep(0.2, 0.9, height)))
    };
    let material = relief(world, set, (256, 0.6, 0.014, tufts), 0.8)?.roughness(1.0).parallax_m(0.016);
    Ok(material.fuzz(0.45).light_wrap(Vec3::new(0.6, 1.0, 0.2)).occlusion_saturation(0.8))
}

pub fn skin(world: &mut World, set: &mut Set) -> Result<Material> {
    let pores = |uv: Vec2| {
        let blush = tiling(uv, [5, 5], 4, 14);
        (tiling(uv, [48, 48], 2, 12), Vec3::new(1.0, 0.9 + 0.1 * blush, 0.88 + 0.12 * blush))
    };
    let material = Grain::new(world, set, (128, 0.25, 0.0005, pores))?.dyed(Vec3::ONE, 1.0);
    Ok(material.roughness(0.52).skin(Vec3::new(3.7e-3, 1.4e-3, 0.7e-3), 0.06))
}

/// For cards whose roots are at v = 0 and whose tips at v = -1.
pub fn hair(world: &mut World, set: &mut Set) -> Result<Material> {
    let strand = |x: u32, y: u32, salt| {
        let along = y as f32 / 256.0;
        let across = x as f32 / 4.0 + 1.5 * along * tiling(Vec2::new(x as f32 / 256.0, along), [8, 2], 1, 4);
        (hash(IVec2::new(across as i32 % 64, 0), salt), across.fract(), along)
    };
    let strands = texture(256, ColorSpace::Srgb, |x, y| {
        let (length, across, along) = strand(x, y, 1);
        let width = smoothstep(0.5 + 0.48 * length, 0.1, along);
        Vec3::splat(0.55 + 0.45 * strand(x, y, 2).0).extend(smoothstep(
            0.15,
            -0.15,
            (across - 0.5).abs() - 0.7 * width + 0.1,
        ))
    })?;
    let shifts = texture(256, ColorSpace::Linear, |x, y| Vec4::splat(strand(x, y, 3).0))?;
    let material =
        Material::new(Vec3::ONE).roughness(0.36).alpha(Alpha::Mask(0.5)).double_sided(true).hair(0.45, 0.2);
    // If it repeated along the strands, their tips would be filtered with their roots.
    let [strands, shifts] = [strands.for_hair(0.5), shifts]
        .map(|it| Map::from(set.texture(world, it)).wrap([Wrap::Repeat, Wrap::Mirror]));
    Ok(material.map(Channel::BaseColor, strands).map(Channel::Height, shifts))
}

pub fn garb(world: &mut World, set: &mut Set) -> Result<Material> {
    let weave = |uv: Vec2| {
        let threads = tiling(uv, [64, 6], 1, 21).max(tiling(uv, [6, 64], 1, 22));
        (threads, Vec3::splat(0.6 + 0.25 * threads + 0.15 * tiling(uv, [4, 4], 3, 23)))
    };
    let material = Grain::new(world, set, (128, 0.25, 0.0012, weave))?.dyed(Vec3::ONE, 1.0);
    Ok(material.roughness(0.6).double_sided(true).cloth(Vec3::splat(0.14)))
}

/// Painted plates between riveted bands of steel, with a line of runes that can glow.
pub fn armour(world: &mut World, set: &mut Set) -> Result<Material> {
    const EDGE: u32 = 256;
    // Its height, and how far it is within a plate.
    fn shape(uv: Vec2) -> (f32, f32) {
        let inset = (0.5 - (uv - 0.5).abs()).min_element() - 0.09;
        let from_rivet = ((uv * 6.0 + 0.5).fract() - 0.5).length() / 6.0;
        let rivet = (1.0 - (from_rivet / 0.032).powi(2)).max(0.0).sqrt() * f32::from(inset < 0.0);
        (0.5 * smoothstep(0.012, -0.012, inset) + 0.5 * rivet + 0.12 * tiling(uv, [9, 9], 2, 30), inset)
    }
    let texel = |index: u32| {
        let uv = Vec2::new((index % EDGE) as f32, (index / EDGE) as f32) / EDGE as f32;
        let (inset, scuffs) = (shape(uv).1, tiling(uv, [6, 6], 3, 33));
        let rune = ((uv - 0.5).abs() * Vec2::new(1.6, 1.0)).element_sum();
        let gear = Gear::default()
            .occlusion(1.0 - 0.6 * smoothstep(0.05, 0.0, (inset - 0.012).abs()))
            .smoothness(0.5 + 0.25 * scuffs);
        // Paint wears off at a plate's edges. Chips all over it would read as noise from afar.
        let wear = smoothstep(0.72, 0.78, scuffs + 0.36 * smoothstep(0.11, 0.0, inset));
        let gear = gear.metalness(1.0).dyed(inset > 0.0).wear(wear);
        gear.emission(smoothstep(0.025, 0.008, (rune - 0.2).abs())).pack()
    };
    let masks =
        Texture::from_rgba8(EDGE, EDGE, (0..EDGE * EDGE).flat_map(texel).collect(), ColorSpace::Linear)?;
    let plates = |uv: Vec2| (shape(uv).0, Vec3::splat(0.4 + 0.2 * tiling(uv, [6, 6], 4, 35)));
    let material = Grain::new(world, set, (EDGE, 1.0, 0.03, plates))?
        .dyed(Vec3::ONE, 1.0)
        .roughness(1.0)
        .double_sided(true);
    let dye = Dye::new(Vec3::new(0.45, 0.04, 0.03), 0.0).worn(Vec3::ONE, 1.0, 1.0);
    Ok(material.map(Channel::Gear, set.texture(world, masks)).dye(dye))
}
