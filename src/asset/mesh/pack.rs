//! The vertex streams as the GPU reads them.
//!
//! Positions and texture coordinates stay floats. On a grid of each mesh's own, neighbouring meshes
//! would crack apart, and half floats cannot address the texels of a large or tiled texture.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec4};

use super::{MeshLayout, Vertex};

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

pub fn pack(vertices: &[Vertex], indices: &[u32], layout: &MeshLayout) -> Vec<u8> {
    fn extend<T: Pod>(bytes: &mut Vec<u8>, values: impl Iterator<Item = T>) {
        values.for_each(|value| bytes.extend_from_slice(bytemuck::bytes_of(&value)));
    }
    let mut bytes = Vec::new();
    extend(&mut bytes, vertices.iter().map(|vertex| vertex.position));
    extend(&mut bytes, vertices.iter().map(attributes));
    if layout.has_extras {
        let color = |vertex: &Vertex| vertex.color.map(|value| (value * 65535.0).round() as u16);
        extend(
            &mut bytes,
            vertices.iter().map(|vertex| Extras { color: color(vertex), second_uv: vertex.uvs[1] }),
        );
    }
    match layout.wide_indices {
        true => extend(&mut bytes, indices.iter().copied()),
        false => extend(&mut bytes, indices.iter().map(|&index| index as u16)),
    }
    // Indices are allocated by the word.
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    bytes.shrink_to_fit();
    bytes
}

fn attributes(vertex: &Vertex) -> Attributes {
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
