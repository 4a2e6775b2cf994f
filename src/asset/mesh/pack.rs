//! The vertex streams as the GPU reads them.
//!
//! Positions and texture coordinates stay floats. On a grid of each mesh's own, neighbouring meshes
//! would crack apart, and half floats cannot address the texels of a large or tiled texture.

use bytemuck::Pod;

use super::layout::MeshLayout;
use super::vertex::{Extras, Vertex, attributes};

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
