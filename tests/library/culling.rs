//! What is left out or simplified must not show.

use emberline::glam::{Affine3A, Vec3, vec3};
use emberline::{Alpha, Background, Camera, Channel, Light, Mesh};

use crate::studio::*;

#[test]
fn tasks_count_their_vertices_fragments_and_invocations() {
    let mut studio = Studio::new();
    studio.add(square(), matte(), at(0.0, 0.0, 0.0, 0.5));
    studio.renderer().set_pipeline_statistics(true);
    studio.radiance();
    let tasks = studio.renderer().take_stats().pop().unwrap().tasks;
    let forward = tasks.iter().find(|it| it.name == "forward").unwrap();
    // The square covers 32 x 32 pixels. A device may also count the helpers along its diagonal.
    assert!((1024..1400).contains(&forward.fragments.unwrap()), "{forward:?}");
    assert!((4..=6).contains(&forward.vertices.unwrap()) && forward.invocations == Some(0), "{forward:?}");
    assert!(tasks.iter().any(|it| it.invocations > Some(0) && it.fragments == Some(0)), "{tasks:?}");
}

#[test]
fn frustum_culling_drops_triangles_and_changes_no_pixel() {
    let mut studio = Studio::new();
    let (mesh, material) = studio.look(square(), glowing(Vec3::ONE));
    for step in -500..=500 {
        studio.world.add_instance(mesh, material, at(step as f32 * 0.25, 0.0, 0.0, 0.1)).unwrap();
    }
    let (whole, all) = (studio.radiance(), studio.triangles());
    assert_eq!(studio.set("culling", "on").radiance().distance(&whole), 0.0);
    assert_eq!((all, studio.triangles()), (2 * 1001, 2 * 9));
}

#[test]
fn what_a_wall_hides_is_dropped_and_is_there_in_the_frame_that_reveals_it() {
    let mut studio = Studio::new();
    studio.set("culling", "on").set("culling.occlusion", "on");
    studio.view.camera = Camera::look_at(Vec3::Z * 5.0, Vec3::ZERO);
    let wall = studio.add(square(), glowing(Vec3::X), at(0.0, 0.0, 1.0, 1.5));
    studio.add(ball(), glowing(Vec3::Y), at(0.0, 0.0, -2.0, 0.5));
    let (first, second) = (studio.radiance(), studio.radiance());
    assert_eq!((first.distance(&second), studio.triangles()), (0.0, 2));
    studio.world.set_transform(wall, at(2.5, 0.0, 1.0, 1.5)).unwrap();
    assert_eq!((studio.radiance().middle().y, studio.triangles()), (1.0, 4098));
    assert!(!studio.set("culling.occlusion", "off").runs("depth pyramid"));
}

/// One mesh of flat-shaded balls in a row along x, 3 m apart.
fn row_of_balls(count: u32) -> Mesh {
    let point = |ball: u32, ring: u32, side: u32| {
        let [down, around] = [ring as f32 / 32.0, side as f32 / 32.0].map(|it| it * std::f32::consts::PI);
        vec3(around.sin(), 0.0, around.cos()) * down.sin() + vec3(3.0 * ball as f32, down.cos(), 0.0)
    };
    let corners = (0..count * 2048).flat_map(|quad| {
        [[0, 0], [1, 0], [0, 1], [0, 1], [1, 0], [1, 1]]
            .map(|[ring, side]| point(quad / 2048, quad / 64 % 32 + ring, quad % 64 + side))
    });
    Mesh::builder(corners.collect()).build().unwrap()
}

#[test]
fn one_large_mesh_is_culled_in_parts_by_the_frustum_by_facing_and_by_what_hides_them() {
    let mut studio = Studio::new();
    studio
        .set("culling", "on")
        .set("culling.occlusion", "on")
        .set("shadows", "sun")
        .set("micro_triangles", "off");
    studio.light(Light::sun(vec3(-1.0, -0.1, -0.5), 3.0));
    let (mesh, material) = studio.look(row_of_balls(8), matte().double_sided(true));
    let row = studio.world.add_instance(mesh, material, Affine3A::IDENTITY).unwrap();
    let wall = studio.add(square(), glowing(Vec3::X), at(0.0, 50.0, 0.0, 1.0));
    // In balls. The first frame is that of a change, and the second goes by its depth.
    let drawn = |studio: &mut Studio| {
        let shots = [(); 2].map(|()| studio.set("culling.clusters", "on").radiance());
        let (balls, whole) =
            (studio.triangles() as f32 / 4096.0, studio.set("culling.clusters", "off").radiance());
        assert!(whole.mean().x > 0.01 && shots.iter().all(|it| it.distance(&whole) == 0.0));
        assert!(studio.triangles() > 7 * 4096);
        balls
    };
    let in_frustum = drawn(&mut studio);
    let facing = drawn(studio.dress(material, matte()));
    assert!((0.5..1.1).contains(&in_frustum) && facing < 0.95 * in_frustum, "{in_frustum}, {facing}");

    // Stretched and mirrored, through a lens that sees them all.
    studio.view.camera = Camera::look_at(Vec3::Z * 9.0, Vec3::ZERO);
    let place = Affine3A::from_translation(Vec3::X * 2.1) * Affine3A::from_scale(vec3(-0.2, 2.0, 0.7));
    studio.world.set_transform(row, place).unwrap();
    let all = drawn(&mut studio);
    studio.world.set_transform(wall, at(-4.0, 0.0, 2.0, 4.0)).unwrap();
    let half_hidden = drawn(&mut studio);
    assert!(all > 4.0 && half_hidden < 0.7 * all, "{all}, {half_hidden}");
    studio.world.set_transform(wall, at(4.0, 0.0, 2.0, 4.0)).unwrap();
    drawn(&mut studio);

    // Instances that come later are drawn too.
    for copy in 1..4 {
        studio.world.add_instance(mesh, material, at(-0.3 * copy as f32, 0.0, 0.4, 1.0) * place).unwrap();
        drawn(&mut studio);
    }
}

#[test]
fn depth_passes_shade_each_position_of_a_faceted_mesh_about_once() {
    let mut studio = Studio::new();
    studio.set("depth_prepass", "on").add(row_of_balls(1), matte(), Affine3A::IDENTITY);
    studio.renderer().set_pipeline_statistics(true);
    studio.radiance();
    let tasks = studio.renderer().take_stats().pop().unwrap().tasks;
    let [depth, forward] = ["depth prepass", "forward"]
        .map(|name| tasks.iter().find(|it| it.name == name).unwrap().vertices.unwrap());
    // The ball has 2,000 positions, and each of them is in four flat quads.
    assert!(forward > 7000 && depth < forward / 2, "{depth} and {forward}");
}

#[test]
fn without_a_prepass_depth_and_holes_are_the_same() {
    let mut studio = Studio::new();
    let comb = studio.texture([8, 1], |x, _| [255, 0, 0, x as u8 % 2 * 255]);
    let masked = glowing(Vec3::ONE).alpha(Alpha::Mask(0.5)).map(Channel::BaseColor, comb);
    studio.add(square(), glowing(Vec3::Y), at(0.5, 0.0, 2.0, 0.3));
    studio.add(square(), masked, at(0.0, 0.0, 1.0, 0.8));
    studio.backdrop(glowing(Vec3::Z));
    assert!(studio.renderer().take_built_pipelines().is_empty());
    let direct = studio.radiance();
    assert!(studio.renderer().take_built_pipelines().contains(&"forward/standard unlit+writes_depth".into()));
    assert_eq!(studio.set("depth_prepass", "on").radiance().distance(&direct), 0.0);
    assert!([(0.5, 1), (-0.1, 0), (-0.3, 2)].iter().all(|&(x, channel)| direct.at(x, 0.0)[channel] == 1.0));
}

#[test]
fn a_small_ball_has_few_triangles_and_the_same_outline() {
    let mut studio = Studio::new();
    studio.view.background = Background::Clear;
    studio.light(Light::sun(Vec3::NEG_Z, 3.0));
    let instance = studio.set("lod", "on").add(ball(), matte(), Affine3A::IDENTITY);
    let counts = [1.0, 0.4, 0.15].map(|radius| {
        studio.world.set_transform(instance, at(0.0, 0.0, 0.0, radius)).unwrap();
        let covered = studio.radiance().count(|pixel| pixel.w > 0.0) as f32;
        let radius_px = (covered / std::f32::consts::PI).sqrt();
        assert!((radius_px - radius * EDGE as f32 / 2.0).abs() < 1.0, "{radius}: {radius_px}");
        studio.triangles()
    });
    assert!(counts[0] < 4096 && counts[1] < counts[0] && counts[2] < counts[1], "{counts:?}");
    studio.set("lod", "off").radiance();
    assert_eq!(studio.triangles(), 4096);
}
