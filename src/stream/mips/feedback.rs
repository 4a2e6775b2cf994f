//! From what the GPU measures for each material to what each cooked texture needs.

use glam::Vec2;
use slotmap::SecondaryMap;

use crate::asset::TextureHandle;
use crate::gpu_scene::GpuScene;

/// Beyond this nothing is more urgent, or a palette, which is endlessly magnified, would come before all else.
pub const MAX_MAGNIFICATION: f32 = 8.0;

/// Decals are not measured, and ask for this much detail wherever they are.
const DECAL_TEXELS_PER_M: f32 = 512.0;
/// Nor are particles.
const CARD_TEXELS: f32 = 256.0;

/// How many pixels a texel of each texture's first mip covers at most. `measured` has the pixels in one unit
/// of u and of v, for each row of the material table.
pub fn magnifications(scene: &GpuScene, measured: &[Vec2]) -> SecondaryMap<TextureHandle, f32> {
    let (streamed, mut all) = (&scene.residency.textures.streamed, SecondaryMap::new());
    let drawn = scene.materials.iter().filter_map(|entry| Some((entry, *measured.get(entry.row as usize)?)));
    // A terrain's coordinates are metres, and its pages have a fixed density.
    let painted =
        scene.terrain.paints().map(|(material, per_m)| (scene.materials.get(material), Vec2::splat(per_m)));
    let projected = scene
        .decals
        .iter()
        .map(|(material, size_m)| (scene.materials.get(material), size_m * DECAL_TEXELS_PER_M));
    let cards = scene
        .particles
        .materials()
        .chain(scene.terrain.grass_materials().iter().flatten().map(|&material| (material, Vec2::ONE)))
        .map(|(material, cells)| (scene.materials.get(material), cells * CARD_TEXELS));
    for (entry, pixels) in
        drawn.filter(|(_, pixels)| *pixels != Vec2::ZERO).chain(painted).chain(projected).chain(cards)
    {
        for map in entry.material.maps.iter().flatten() {
            let Some(texture) = streamed.get(map.texture) else { continue };
            let mesh_from_map = map.transform.matrix2.inverse();
            let pixels = Vec2::from([0, 1].map(|axis| (mesh_from_map.col(axis) * pixels).length()));
            let own = (pixels / texture.file.footprint.desc.size.as_vec2()).max_element();
            let own = if map.mip_filter.is_none() { own.max(1.0) } else { own };
            // `min` also takes the NaN of a transform that has no inverse.
            let known = all.get(map.texture).copied().unwrap_or(0.0);
            all.insert(map.texture, own.min(MAX_MAGNIFICATION).max(known));
        }
    }
    all.extend(scene.terrain.grass_atlas().map(|atlas| (atlas, 1.0)));
    all
}
