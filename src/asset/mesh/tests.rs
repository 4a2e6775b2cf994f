use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

use super::builder::MeshBuilder;
use super::data::Mesh;
use super::lod::Lod;
use super::stretch;
use crate::asset::bounds::Bounds;

fn ball(rings: u32) -> MeshBuilder {
    let stride = 2 * rings + 1;
    let point = |index: u32| {
        let (around, down) = (
            (index % stride % (2 * rings)) as f32 / (2 * rings) as f32 * TAU,
            (index / stride) as f32 / rings as f32 * PI,
        );
        let radius = down.sin().max(0.0);
        Vec3::new(radius * around.sin(), down.cos(), radius * around.cos())
    };
    let positions: Vec<_> = (0..stride * (rings + 1)).map(point).collect();
    let quads = (0..rings).flat_map(|ring| (0..2 * rings).map(move |side| ring * stride + side));
    let indices = quads.flat_map(|i| [i, i + stride, i + 1, i + 1, i + stride, i + stride + 1]).collect();
    Mesh::builder(positions.clone()).normals(positions).indices(indices)
}

fn triangles(mesh: &Mesh, lod: &Lod) -> Vec<[Vec3; 3]> {
    let count = mesh.layout.vertex_count as usize;
    let positions: Vec<Vec3> = bytemuck::pod_collect_to_vec(&mesh.bytes[..count * 12]);
    let indices: Vec<u16> = bytemuck::pod_collect_to_vec(&mesh.bytes[count * 28..]);
    let level = &indices[lod.first_index as usize..][..lod.index_count as usize];
    level.as_chunks::<3>().0.iter().map(|triangle| triangle.map(|index| positions[index as usize])).collect()
}

#[test]
fn each_level_is_smaller_and_its_error_covers_how_far_it_strays_from_a_ball() {
    let mesh = ball(32).build().unwrap();
    let lods = &mesh.layout.lods;
    assert!(lods.len() >= 6, "{lods:?}");
    assert_eq!((lods[0].index_count, lods[0].error), (32 * 64 * 6, 0.0));
    for pair in lods.windows(2) {
        assert!(pair[1].index_count < pair[0].index_count && pair[1].error > pair[0].error);
        let depths: Vec<_> = triangles(&mesh, &pair[1])
            .iter()
            .map(|[a, b, c]| (1.0 - ((a + b + c) / 3.0).length()).abs())
            .collect();
        let mean = depths.iter().sum::<f32>() / depths.len() as f32;
        assert!(mean < pair[1].error * 1.5, "{mean} against {:?}", pair[1]);
    }
}

#[test]
fn corners_are_welded_and_broken_triangles_left_out() {
    let [a, b, c, d] = [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::new(1.0, 1.0, 0.0)];
    let mesh = Mesh::builder(vec![a, b, c, c, b, d, a, b, Vec3::NAN]).build().unwrap();
    assert_eq!((mesh.layout.vertex_count, mesh.layout.lods[0].index_count), (4, 6));
    assert_eq!(mesh.bounds(), Bounds { min: a, max: d });
}

#[test]
fn a_mesh_without_triangles_is_empty() {
    for positions in [vec![], vec![Vec3::NAN; 3]] {
        let mesh = Mesh::builder(positions.clone()).uvs(vec![Vec2::ZERO; positions.len()]).build().unwrap();
        assert!(mesh.layout.lods.is_empty() && mesh.bounds().is_empty());
    }
}

#[test]
fn parts_that_disagree_are_named() {
    let error = |builder: MeshBuilder| builder.build().err().unwrap().to_string();
    let triangle = || Mesh::builder(vec![Vec3::ZERO, Vec3::X, Vec3::Y]);
    assert_eq!(error(triangle().indices(vec![0, 1, 3])), "index 3 is past the last of 3 vertices");
    assert_eq!(error(triangle().normals(vec![Vec3::Z])), "a mesh has 3 positions but 1 normals");
    assert_eq!(error(triangle().indices(vec![0, 1])), "a mesh has 2 corners, which is not a multiple of 3");
}

#[test]
fn leaves_with_a_face_on_each_side_keep_their_area_in_every_level() {
    let leaf = |number: u32| {
        let root = Vec3::Z * number as f32;
        let [a, b, c, d] = [root, root + Vec3::X, root + Vec3::Y, root + Vec3::X + Vec3::Y];
        [a, b, c, c, b, d, c, b, a, d, b, c]
    };
    let mesh = Mesh::builder((0..100).flat_map(leaf).collect()).build().unwrap();
    for lod in &mesh.layout.lods {
        let area: f32 =
            triangles(&mesh, lod).iter().map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum();
        assert_eq!(area, 200.0, "{lod:?}");
    }
}

#[test]
fn a_mesh_knows_how_far_it_stretches_each_axis_of_a_texture() {
    let stretch = |uvs: [Vec2; 3]| {
        Mesh::builder(vec![Vec3::ZERO, Vec3::X * 6.0, Vec3::Z * 3.0])
            .uvs(uvs.into())
            .build()
            .unwrap()
            .layout
            .metres_per_uv
    };
    let (found, exact) = (stretch([Vec2::ZERO, Vec2::Y * 0.5, Vec2::X * 10.0]), Vec2::new(0.3, 12.0));
    assert!(found.cmpge(exact).all() && found.cmple(exact * 1.25).all(), "{found}");
    assert!(stretch([Vec2::ONE; 3]).min_element() >= stretch::FLAT);
}
