//! Blending in any order and at any size, ghosts, shields, panes and water.

use emberline::glam::{Affine3A, Vec3, Vec4, vec3};
use emberline::*;

use crate::studio::*;
use crate::workshop::Workshop;

#[track_caller]
fn assert_color(found: Vec4, expected: Vec3, tolerance: f32) {
    assert!(found.truncate().abs_diff_eq(expected, tolerance), "found {found}, expected {expected}");
}

#[test]
fn one_layer_of_each_blending_is_its_formula_in_either_mode() {
    let mut studio = Studio::new();
    let (behind, own, alpha) = (vec3(0.2, 0.4, 0.8), vec3(0.9, 0.3, 0.1), 0.25);
    studio.backdrop(glowing(behind));
    let card = studio.mannequin(square(), at(0.0, 0.0, 1.0, 0.5));
    let cases = [
        (Blending::Alpha, own * alpha + behind * (1.0 - alpha)),
        (Blending::Premultiplied, own + behind * (1.0 - alpha)),
        (Blending::Additive, own + behind),
        (Blending::AdditiveAlpha, own * alpha + behind),
    ];
    for (mode, wide) in [("sorted", "off"), ("oit", "off"), ("oit", "on")] {
        for (blending, expected) in cases {
            let shot = studio
                .set("transparency", mode)
                .set("transparency.wide", wide)
                .dress(card, film(own, alpha).blending(blending))
                .radiance();
            assert_color(shot.middle(), expected, 3e-3);
            assert_color(shot.at(0.6, 0.0), behind, 1e-3);
        }
    }
}

#[test]
fn any_order_gives_one_picture_which_is_the_weighted_mean() {
    let layers = [(Vec3::X, 0.5, 6.0), (Vec3::Y, 0.3, 2.0), (Vec3::Z, 0.7, -6.0)];
    let shots = [[0, 1, 2], [2, 1, 0], [1, 2, 0]].map(|order| {
        let mut studio = Studio::new();
        studio.add(square(), glowing(Vec3::splat(0.5)), at(0.0, 0.0, -9.0, 4.0));
        for (color, alpha, z) in order.map(|index| layers[index]) {
            // They cross, so no order of whole cards would be right.
            studio.add(
                square(),
                film(color, alpha),
                Affine3A::from_translation(Vec3::Z * z)
                    * Affine3A::from_rotation_y(z * 0.24)
                    * at(0.0, 0.0, 0.0, 9.0),
            );
        }
        studio.set("transparency", "oit").set("transparency.peel", "off").radiance()
    });
    assert!(shots[0].distance(&shots[1]).max(shots[0].distance(&shots[2])) < 2e-3);
    let sum: Vec4 =
        layers.iter().map(|(color, alpha, z)| color.extend(1.0) * alpha / (10.0f32 - z).powi(2)).sum();
    let revealed: f32 = layers.iter().map(|layer| 1.0 - layer.1).product();
    assert_color(shots[0].middle(), sum.truncate() / sum.w * (1.0 - revealed) + 0.5 * revealed, 0.02);
}

#[test]
fn the_opaque_part_of_a_blended_surface_hides_the_layers_behind_it() {
    let mut studio = Studio::new();
    studio.add(square(), film(Vec3::X, 0.8), at(0.0, 0.0, 0.0, 1.0));
    studio.add(square(), film(Vec3::Z, 1.0).blending(Blending::Additive), at(0.0, 0.0, 0.0, 1.0));
    studio.add(square(), film(Vec3::Y, 1.0), at(0.0, 0.0, 0.1, 0.5));
    assert_color(studio.set("transparency", "oit").radiance().middle(), Vec3::Y, 2e-3);
}

#[test]
fn a_ghost_shows_only_its_front_and_hides_nothing() {
    let mut studio = Studio::new();
    studio.add(square(), film(Vec3::Z, 0.5).blending(Blending::Additive), at(0.0, 0.0, -3.0, 2.0));
    studio.add(square(), glowing(Vec3::X), at(0.6, 0.0, 3.0, 0.2));
    let skin = studio.mannequin(ball(), Affine3A::IDENTITY);
    for mode in ["sorted", "oit"] {
        let body = film(Vec3::Y, 0.5).double_sided(true);
        assert_near(
            studio.set("transparency", mode).dress(skin, body.clone()).radiance().middle().y,
            0.75,
            0.01,
        );
        let shot = studio.dress(skin, body.ghost(true)).radiance();
        assert_near(shot.middle().y, 0.5, 0.01);
        assert!(shot.middle().z >= 0.49);
        assert_color(shot.at(0.6, 0.0), Vec3::X, 1e-3);
    }
}

#[test]
fn smaller_sizes_leave_no_halo_at_edges_of_depth() {
    // Odd sizes, whose texels straddle pixels.
    let mut studio = Studio::with(|builder| builder.size(67, 67));
    studio.add(square(), glowing(Vec3::splat(0.1)), at(0.0, 0.0, -8.0, 4.0));
    // Before all the smoke, in the midst of it, and a wire.
    studio.add(ball(), glowing(Vec3::X), at(-0.45, 0.0, 8.0, 0.35));
    studio.add(square(), glowing(Vec3::Y), at(0.45, 0.0, 0.5, 0.3) * Affine3A::from_rotation_z(0.3));
    studio.add(
        square(),
        glowing(Vec3::X),
        at(0.0, 0.75, 8.0, 1.0) * Affine3A::from_scale(vec3(2.0, 0.016, 1.0)),
    );
    let (card, smoke) = studio.look(square(), matte());
    (-3..5).for_each(|z| _ = studio.world.add_instance(card, smoke, at(0.0, 0.0, z as f32, 2.0)).unwrap());
    for (mode, blending) in
        [("sorted", Blending::Alpha), ("oit", Blending::Alpha), ("oit", Blending::AdditiveAlpha)]
    {
        for (resolution, task) in
            [(Resolution::Half, "transparent at half"), (Resolution::Quarter, "transparent at a quarter")]
        {
            studio
                .set("transparency", mode)
                .dress(smoke, film(Vec3::splat(0.8), 0.2).blending(blending).resolution(resolution));
            let full = studio.set("transparency.resolution", "full").radiance();
            assert_eq!(studio.ran(task), 0);
            let reduced = studio.set("transparency.resolution", "own").radiance();
            assert!((1..=3).contains(&studio.ran(task)));
            assert!(
                full.distance(&reduced) < 0.012,
                "{mode} {blending:?} {resolution:?}: {}",
                full.distance(&reduced)
            );
        }
    }
}

#[test]
fn sizes_mix_in_one_mean_and_a_small_effect_stays_at_the_full_size() {
    let mut studio = Studio::new();
    let (card, smoke) = studio.look(square(), film(Vec3::Y, 0.2).resolution(Resolution::Quarter));
    let puffs = Vec::from_iter(
        (0..6).map(|z| studio.world.add_instance(card, smoke, at(0.0, 0.0, z as f32, 2.0)).unwrap()),
    );
    studio.add(square(), film(Vec3::X, 0.5), at(0.0, 0.0, 2.5, 0.5));
    // Three puffs are behind the red card, which is peeled.
    let peeled = studio.set("transparency", "oit").radiance();
    assert!(studio.set("transparency.resolution", "own").radiance().distance(&peeled) < 5e-3);
    let full = studio.set("transparency.peel", "off").set("transparency.resolution", "full").radiance();
    assert!(full.distance(&peeled) > 0.02);
    assert!(studio.set("transparency.resolution", "own").radiance().distance(&full) < 5e-3);
    assert_eq!(studio.ran("upsample layers"), 1);
    puffs.into_iter().for_each(|puff| studio.world.set_transform(puff, at(0.0, 0.0, 0.0, 0.1)).unwrap());
    assert!(!studio.runs("reduce depth") && studio.runs("weighted transparent"));
}

#[test]
fn a_card_fades_into_the_scene_and_a_shield_glows_at_its_rim_and_its_foot() {
    let mut studio = Studio::new();
    studio.backdrop(glowing(Vec3::ZERO));
    let white = || film(Vec3::ONE, 1.0).blending(Blending::Additive);
    let (mesh, look) = studio.look(square(), white().depth_fade_m(2.0));
    let card = studio.world.add_instance(mesh, look, at(0.0, 0.0, 0.5, 1.0)).unwrap();
    assert_near(studio.radiance().middle().x, 0.25, 0.01);
    let door = white().shield(Shield::new(0.0).body(0.2).contact_m(1.0));
    assert_near(studio.dress(look, door).radiance().middle().x, 0.2 + 0.8 * 0.25, 0.01);
    assert_near(studio.set("transparency.fades", "off").radiance().middle().x, 1.0, 0.01);
    studio.world.remove_instance(card).unwrap();

    // Only its shell is in view.
    studio.add(ball(), white().shield(Shield::new(1.0).rim(0.6, 0.8)), at(1.25, 0.0, 5.0, 0.2));
    let shot = studio.set("transparency.fades", "on").set("culling", "on").radiance();
    let at_radius = |share: f32| shot.at(1.25 - 1.2 * share, 0.0).x;
    assert!(at_radius(0.5) == 0.0 && at_radius(0.8) > 0.95 && at_radius(1.03) == 0.0);
    assert!((at_radius(0.7) - 0.5).abs() < 0.15 && (at_radius(0.9) - 0.5).abs() < 0.15);
}

#[test]
fn a_pane_keeps_its_reflection_whatever_its_alpha() {
    let mut studio = Studio::new();
    studio.sky(Environment::uniform(Vec3::ONE));
    studio.backdrop(glowing(Vec3::X * 0.5));
    let window = studio.mannequin(square(), at(0.0, 0.0, 1.0, 1.0));
    let clear = Material::new(Vec3::ONE).base_color(Vec3::ONE.extend(0.0)).roughness(0.0);
    for mode in ["sorted", "oit"] {
        let shot =
            studio.set("transparency", mode).dress(window, clear.clone().blending(Blending::Pane)).radiance();
        assert_color(shot.middle(), Vec3::X * 0.48 + 0.04, 3e-3);
        assert_color(
            studio.dress(window, clear.clone().alpha(Alpha::Blend)).radiance().middle(),
            Vec3::X * 0.5,
            1e-3,
        );
    }
}

fn clear() -> Material {
    Material::new(Vec3::ONE).roughness(0.0).specular(0.0, Vec3::ONE).transmission(1.0)
}

#[test]
fn a_shell_darkens_toward_its_outline_and_a_cube_map_shows_inside_other_glass() {
    let mut studio = Studio::new();
    studio.add(square(), glowing(Vec3::ONE), at(0.0, 0.0, -3.0, 4.0));
    let (tinted, outer) =
        (clear().volume(0.01, Vec3::splat(0.5), 0.01), studio.mannequin(ball(), Affine3A::IDENTITY));
    // There, the cosine is about 0.6.
    let (x, cosine) = (51.0 / 64.0, (1.0f32 - (51.0f32 / 64.0).powi(2)).sqrt());
    assert_near(studio.dress(outer, tinted.clone()).radiance().at(x, 0.0).x, 0.5, 0.02);
    let shot = studio.dress(outer, tinted.thin_shell(true)).radiance();
    assert_near(shot.middle().x, 0.5, 0.02);
    assert_near(shot.at(x, 0.0).x, 0.5f32.powf(cosine.recip()), 0.03);

    studio.sky(Environment::from_fn(64, |way| if way.z < 0.0 { Vec3::Y } else { Vec3::X }));
    let inner = studio.mannequin(ball(), at(0.0, 0.0, 0.0, 0.4));
    assert_color(studio.dress(inner, clear()).radiance().middle(), Vec3::splat(0.5), 0.02);
    assert_color(
        studio.dress(inner, clear().refracts_cubemap(true)).radiance().middle(),
        Vec3::Y * 0.5,
        0.02,
    );
}

#[test]
fn water_absorbs_by_its_depth_and_its_waves_have_their_slope_and_move() {
    let mut studio = Studio::new();
    studio.view.camera = Camera::look_at(vec3(0.0, 10.0, 1e-3), Vec3::ZERO).orthographic(2.0, 100.0);
    for (x, depth_m) in [(-1.0, 1.0), (1.0, 3.0)] {
        studio.add(
            square(),
            glowing(Vec3::ONE),
            Affine3A::from_translation(Vec3::X * x) * level(-depth_m, 1.0),
        );
    }
    let (water, surface) =
        (clear().water(vec3(0.25, 0.5, 1.0), 1.0), studio.mannequin(square(), level(0.0, 2.0)));
    let shot = studio.dress(surface, water.clone()).radiance();
    assert_color(shot.at(-0.5, 0.0), vec3(0.25, 0.5, 1.0), 0.02);
    assert_color(shot.at(0.5, 0.0), vec3(0.25f32.powi(3), 0.125, 1.0), 0.02);

    let normals = studio.dress(surface, water.waves(0.1, 2.0)).inspect("normal");
    let tilts = normals.pixels.iter().map(|it| (it.x * 2.0 - 1.0).powi(2) + (it.z * 2.0 - 1.0).powi(2));
    assert_near((tilts.sum::<f32>() / normals.pixels.len() as f32).sqrt(), 0.1, 0.25);
    studio.view.time_s = 0.3;
    assert!(studio.inspect("normal").error(&normals) > 0.01);
    studio.view.time_s = 3600.0 - 1e-3;
    assert!(studio.inspect("normal").error(&normals) < 2e-3);
}

#[test]
fn a_scene_file_has_them_all() {
    let workshop = Workshop::new();
    let scene = |keys: &str| {
        let text = format!(
            "version = 1\nenvironment = 'none'\nmodel = [{{ path = 'cube.gltf', materials = {{ '*' = 'it' }} }}]\n[material.it]\ncolor = [0.5, 1, 1]\n{keys}"
        );
        workshop.write("cube.gltf", include_str!("../../assets/cube.gltf"));
        let mut studio = Studio::new();
        studio.add(square(), glowing(Vec3::splat(0.4)), at(0.0, 0.0, -1.5, 4.0));
        studio.world.add_scene(&SceneFile::load(workshop.write("scene.toml", text)).unwrap()).unwrap();
        studio.radiance().middle().x
    };
    let added = "unlit = true\nblending = 'additive'\nresolution = 'half'\nghost = true\ndouble_sided = true\ndepth_fade_m = 0.01\nshield = { body = 0.5, rim = [0.5, 0.9] }";
    assert_near(scene(added), 0.65, 0.01);
    assert_near(scene("roughness = 0\nglass = { ior = 1.0, thin_shell = true }"), 0.2, 0.03);
    assert_near(
        scene(
            "roughness = 0\nwater = { color = [0.5, 1, 1], distance_m = 1e3 }\nwaves = { slope = 0.1, length_m = 1 }",
        ),
        0.196,
        0.03,
    );
}

#[test]
fn the_nearest_dense_layer_is_on_top_however_close_the_others_are() {
    for camera in [Studio::new().view.camera, Camera::look_at(Vec3::Z * 300.0, Vec3::ZERO).fov_degrees(0.4)] {
        let mut studio = Studio::new();
        studio.view.camera = camera;
        studio.set("transparency", "oit").add(square(), film(Vec3::X, 0.9), at(0.0, 0.0, 0.01, 0.5));
        studio.backdrop(film(Vec3::Z, 0.9));
        let shot = studio.radiance();
        assert_color(shot.middle(), vec3(0.9, 0.0, 0.09), 0.005);
        assert_color(shot.at(0.8, 0.0), vec3(0.0, 0.0, 0.9), 0.005);
        assert!(studio.set("transparency.peel", "off").radiance().middle().z > 0.4);

        (1..9).for_each(|step| {
            _ = studio.add(square(), film(Vec3::Z, 0.9), at(0.0, 0.0, -0.01 * step as f32, 4.0))
        });
        assert_color(studio.set("transparency.peel", "on").radiance().middle(), vec3(0.9, 0.0, 0.1), 0.005);
    }
}

#[test]
fn a_dense_layer_covers_the_particles_behind_it() {
    let mut studio = Studio::new();
    studio.set("transparency", "oit").set("particles.most", "100").add(
        square(),
        film(Vec3::X, 0.9),
        at(0.5, 0.0, 0.1, 0.5),
    );
    let blue = studio.world.add_material(film(Vec3::Z, 0.9)).unwrap();
    let puff =
        studio.world.add_particle_type(ParticleType::new(blue).size_m([8.0; 2]).life_s([9.0; 2])).unwrap();
    studio
        .world
        .add_emitter(Emitter::burst(puff, 1, 0.0, Affine3A::IDENTITY).speed_m_per_s([0.0; 2]))
        .unwrap();
    studio.view.time_s = 1.0;
    let shot = studio.radiance();
    assert!(shot.at(-0.3, 0.0).z > 0.5);
    assert_color(shot.at(0.3, 0.0), vec3(0.9, 0.0, 0.1 * shot.at(-0.3, 0.0).z), 0.01);
}
