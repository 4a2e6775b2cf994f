//! A vertex, before and after it is packed.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec4};

/// A vertex while its mesh is being built.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub(super) struct Vertex {
    pub(super) position: Vec3,
    pub(super) normal: Vec3,
    pub(super) color: [f32; 4],
    pub(super) tangent: [f32; 4],
    pub(super) uvs: [Vec2; 2],
    /// The numbers of its records of motion and of pivots.
    pub(super) records: [u32; 2],
}

/// What shading needs of every vertex.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Attributes {
    /// Octahedral.
    pub normal: [i16; 2],
    /// Octahedral, with the second value squeezed into 0 to 1 and given the bitangent's sign.
    pub tangent: [i16; 2],
    pub uv: Vec2,
}

/// What only some meshes have.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Extras {
    pub color: [u16; 4],
    pub second_uv: Vec2,
}

pub(super) fn attributes(vertex: &Vertex) -> Attributes {
    let snorm = |values: Vec2| values.to_array().map(|value| (value * 32767.0).round() as i16);
    let given = Vec4::from(vertex.tangent);
    // Keeping the tangent off the normal's line keeps NaN out of the shader.
    let usable = given.truncate().try_normalize().filter(|tangent| tangent.dot(vertex.normal).abs() < 0.999);
    let tangent = octahedral(usable.unwrap_or_else(|| vertex.normal.any_orthonormal_vector()));
    let signed = (tangent.y * 0.5 + 0.5).max(1.0 / 32767.0) * if given.w < 0.0 { -1.0 } else { 1.0 };
    Attributes {
        normal: snorm(octahedral(vertex.normal)),
        tangent: snorm(tangent.with_y(signed)),
        uv: vertex.uvs[0],
    }
}

pub fn octahedral(direction: Vec3) -> Vec2 {
    let flat = direction.truncate() / direction.abs().element_sum();
    if direction.z >= 0.0 { flat } else { (1.0 - Vec2::new(flat.y, flat.x).abs()).copysign(flat) }
}

pub fn from_octahedral(flat: Vec2) -> Vec3 {
    let z = 1.0 - flat.abs().element_sum();
    (flat - Vec2::splat((-z).max(0.0)).copysign(flat)).extend(z).normalize()
}
