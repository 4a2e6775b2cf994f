//! Mips that keep what plain averaging loses of a normal map: its bumps.

use glam::{UVec2, Vec3, Vec4};

use crate::asset::texture::Texture;
use crate::asset::texture::mips::downsample;
use crate::gpu::ImageDesc;

/// The mean of the unit normals under each texel of each mip. It is shorter the more they differ.
pub struct MeanNormals<'a> {
    map: &'a Texture,
    scale: f32,
    /// From the second mip on. They are floats, since one step of a byte would already be a roughness of 0.3.
    coarser: Vec<Vec<Vec3>>,
    pub desc: ImageDesc,
}

impl<'a> MeanNormals<'a> {
    /// `map` has no blocks, and `scale` multiplies its slopes.
    pub fn new(map: &'a Texture, scale: f32) -> Self {
        let mut normals = Self { map, scale, coarser: Vec::new(), desc: map.desc.mips(u32::MAX) };
        for mip in 1..normals.desc.mips {
            let mut means = vec![Vec3::ZERO; normals.desc.mip_size(mip).element_product() as usize];
            downsample(
                normals.desc.mip_size(mip - 1),
                |index| normals.at(mip - 1, index).extend(0.0),
                &mut means,
                Vec4::truncate,
            );
            normals.coarser.push(means);
        }
        normals
    }

    pub fn at(&self, mip: u32, index: usize) -> Vec3 {
        if mip > 0 {
            return self.coarser[mip as usize - 1][index];
        }
        // As the shader reads it.
        let texel = self.map.texel(index).truncate() * 2.0 - 1.0;
        let z =
            if texel.z > -1.0 { texel.z } else { (1.0 - texel.truncate().length_squared()).max(0.0).sqrt() };
        (texel.truncate() * self.scale).extend(z).normalize_or(Vec3::Z)
    }

    /// What the lost bumps add to the fourth power of roughness, for each texel of a mip of another map.
    ///
    /// The mean's length gives the concentration κ of a von Mises-Fisher lobe, which widens GGX's α² by 2/κ.
    pub fn lost_alpha2(&self, size: UVec2) -> impl Iterator<Item = f32> {
        let fits = |&mip: &u32| self.desc.mip_size(mip).element_product() < size.element_product() * 2;
        let mip = (0..self.desc.mips).find(fits).unwrap_or(0);
        let own = self.desc.mip_size(mip);
        (0..size.element_product()).map(move |index| {
            let at = (UVec2::new(index % size.x, index / size.x) * 2 + 1) * own / (size * 2);
            let length2 = self.at(mip, (at.y * own.x + at.x) as usize).length_squared().clamp(1e-6, 1.0);
            // Rounding alone must not roughen a mirror.
            (2.0 * (1.0 - length2) / (length2.sqrt() * (3.0 - length2)) - 2e-6).max(0.0)
        })
    }
}
