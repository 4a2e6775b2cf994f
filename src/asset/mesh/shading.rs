//! Normals and tangents for meshes that come without. Both work on three vertices for each triangle.

use glam::Vec3;

use super::vertex::Vertex;

/// Gives every vertex without a normal that of its triangle.
pub fn fill_in_normals(corners: &mut [Vertex]) {
    for triangle in corners.as_chunks_mut::<3>().0 {
        let [a, b, c] = triangle.map(|corner| corner.position.as_dvec3());
        let normal = (b - a).cross(c - a).try_normalize().map_or(Vec3::Y, |normal| normal.as_vec3());
        triangle
            .iter_mut()
            .filter(|corner| corner.normal == Vec3::ZERO)
            .for_each(|corner| corner.normal = normal);
    }
}

pub fn generate_tangents(corners: &mut [Vertex], uv_set: usize) {
    puffin::profile_function!();
    // Should it fail, packing gives each vertex some tangent in its plane.
    let _ = bevy_mikktspace::generate_tangents(&mut TriangleList { corners, uv_set });
}

struct TriangleList<'a> {
    corners: &'a mut [Vertex],
    uv_set: usize,
}

impl bevy_mikktspace::Geometry for TriangleList<'_> {
    fn num_faces(&self) -> usize {
        self.corners.len() / 3
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.corners[face * 3 + corner].position.into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.corners[face * 3 + corner].normal.into()
    }

    /// MikkTSpace counts v upwards, as the green of a normal map does, and glTF counts it downwards.
    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        let uv = self.corners[face * 3 + corner].uvs[self.uv_set];
        [uv.x, 1.0 - uv.y]
    }

    fn set_tangent(&mut self, space: Option<bevy_mikktspace::TangentSpace>, face: usize, corner: usize) {
        self.corners[face * 3 + corner].tangent =
            space.map(|space| space.tangent_encoded()).unwrap_or_default();
    }
}
