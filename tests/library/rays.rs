//! What rays see, on both back ends. `inspect=rays` shows the light along one ray for each pixel.

use emberline::glam::{Affine3A, Quat, Vec2, Vec3, vec3};
use emberline::*;

use crate::gltf::Gltf;
use crate::studio::*;
use crate::terrain::{land, paint};
use crate::workshop::{Workshop, until};

pub const BACK_ENDS: [&str; 2] = ["compute", "hardware"];

fn traced(back_end: &str) -> Studio {
    let mut studio = Studio::new();
    studio.set("gi", "on").set("gi.rays", back_end).set("gi.resolution", "16").set("gi.cache_cells", "1024");
    studio.set("inspect", "rays");
    studio
}

/// It gives back no light, so its colour is all that a ray finds.
fn beacon(nits: Vec3) -> Material {
    lamp(nits).specular(0.0, Vec3::ONE).double_sided(true)
}

/// The distance, and how far the ray is within the triangle's edges.
fn meet(from: Vec3, way: Vec3, [a, b, c]: [Vec3; 3]) -> (f32, f32) {
    let normal = (b - a).cross(c - a).normalize();
    let distance = (a - from).dot(normal) / way.dot(normal);
    let point = from + way * distance;
    let within = |p: Vec3, q: Vec3| normal.cross((q - p).normalize()).dot(point - p);
    (distance, within(a, b).min(within(b, c)).min(within(c, a)))
}

#[test]
fn both_back_ends_agree_with_a_plain_loop_on_random_rays() {
    for back_end in BACK_ENDS {
        let (mut studio, mut random) = (traced(back_end), fastrand::Rng::with_seed(24));
        let mut point = move || Vec3::from([(); 3].map(|()| random.f32() * 2.0 - 1.0));
        // A triangle's texel is its number, and the blue of its instance's material that one's.
        let numbers = studio.texture([16, 16], |x, y| [x as u8 * 16, y as u8 * 16, 255, 255]);
        let mut all = Vec::new();
        for count in [1, 7, 60, 250] {
            let triangles = Vec::from_iter((0..count).map(|_| {
                let center = point();
                [(); 3].map(|()| center + point() * 0.3)
            }));
            let texel = |index: usize| Vec2::new((index % 16) as f32, (index / 16) as f32);
            let uvs = (0..3 * count).map(|corner| (texel(corner / 3) + 0.5) / 16.0).collect();
            let mesh = studio.world.add_mesh(Mesh::builder(triangles.concat()).uvs(uvs).build().unwrap());
            for mirror in [1.0, -1.0, 1.0] {
                let (scale, turn) =
                    ((point() + 2.0) * vec3(mirror, 1.0, 1.0), Quat::from_scaled_axis(point() * 3.0));
                let place = Affine3A::from_scale_rotation_translation(scale, turn, point() * 3.0);
                let blue = point().x + 1.5;
                let material = beacon(vec3(1.0, 1.0, blue)).map(Channel::Emissive, numbers);
                let material = studio.world.add_material(material).unwrap();
                studio.world.add_instance(mesh, material, place).unwrap();
                all.extend(triangles.iter().enumerate().map(|(index, corners)| {
                    (corners.map(|it| place.transform_point3(it)), (texel(index) * 16.0 / 255.0).extend(blue))
                }));
            }
        }

        let (mut hits, mut compared) = (0, 0);
        for _ in 0..3 {
            let mut camera = Camera::look_at(point() * 4.0, point()).fov_degrees(90.0);
            camera.near_m = 0.001;
            studio.view.camera = camera;
            for (index, found) in studio.radiance().pixels.into_iter().enumerate() {
                let pixel = Vec2::new((index % 64) as f32, (index / 64) as f32) + 0.5;
                let way =
                    camera.rotation * vec3(pixel.x / 32.0 - 1.0, 1.0 - pixel.y / 32.0, -1.0).normalize();
                let met = all.iter().map(|&(corners, color)| (meet(camera.position, way, corners), color));
                let mut met =
                    Vec::from_iter(met.filter(|((distance, within), _)| *distance > 0.0 && *within > -1e-3));
                met.sort_by(|one, other| one.0.0.total_cmp(&other.0.0));
                // Rounding decides at an edge, and where two triangles cross.
                let is_close = |&((distance, within), _): &_| {
                    within < 1e-3 || met.get(1).is_some_and(|next| next.0.0 < distance + 1e-3)
                };
                if !met.first().is_some_and(is_close) {
                    let expected = met.first().map_or(Vec3::ZERO, |it| it.1);
                    assert!(
                        found.truncate().abs_diff_eq(expected, 0.02),
                        "{back_end}: {found}, not {expected}"
                    );
                    (hits, compared) = (hits + met.len().min(1), compared + 1);
                }
            }
        }
        assert!(compared > 11_000 && (4000..11_000).contains(&hits), "{hits} of {compared}");
    }
}

#[test]
fn rays_follow_what_moves_comes_and_goes_even_far_from_the_origin() {
    for (back_end, x) in [("compute", 0.0), ("hardware", 0.0), ("compute", 20_000.0), ("hardware", 20_000.0)]
    {
        let mut studio = traced(back_end);
        studio.view.camera.position.x = x;
        let sees = |studio: &mut Studio, expected: [Vec3; 2]| {
            until(|| {
                let shot = studio.tick().live();
                [-0.5, 0.5].map(|x| shot.at(x, 0.0).truncate().round()) == expected
            })
        };
        let red = studio.add(square(), beacon(Vec3::X), at(x - 0.5, 0.0, 0.0, 0.2));
        sees(&mut studio, [Vec3::X, Vec3::ZERO]);
        studio.world.set_transform(red, at(x + 0.5, 0.0, 0.0, 0.2)).unwrap();
        let moved = studio.tick().live();
        assert!(moved.at(0.5, 0.0).x > 0.99 && moved.at(-0.5, 0.0).x == 0.0, "it moves in the same frame");
        studio.add(ball(), beacon(Vec3::Y), at(x, 0.0, -3.0, 2.0));
        sees(&mut studio, [Vec3::Y, Vec3::X]);
        studio.world.remove_instance(red).unwrap();
        sees(&mut studio, [Vec3::Y, Vec3::Y]);
    }
}

#[test]
fn among_many_instances_frames_go_on_while_changes_are_built_in() {
    for back_end in BACK_ENDS {
        let mut studio = traced(back_end);
        let crowd = |studio: &mut Studio, color: Vec3, x: f32| {
            let (mesh, material) = studio.look(square(), beacon(color));
            let places = (0..1500).map(|it| at(x, 0.0, -0.01 * it as f32, 0.2));
            (mesh, Vec::from_iter(places.map(|it| studio.world.add_instance(mesh, material, it).unwrap())))
        };
        let (red, reds) = crowd(&mut studio, Vec3::X, -0.5);
        let (_, greens) = crowd(&mut studio, Vec3::Y, 0.5);
        studio.radiance();
        // Says whether the frame has sent instances for rays.
        let draw = |studio: &mut Studio| {
            let (view, (world, renderer)) = (studio.tick().view, studio.both());
            world.commit();
            until(|| renderer.draw(&view).unwrap());
            renderer.finish().unwrap();
            studio.ran("update ray instances") > 0
        };
        until(|| !draw(&mut studio) && !studio.renderer().is_loading());

        studio.world.remove_instance(greens[1499]).unwrap();
        assert_eq!([(); 5].map(|()| draw(&mut studio)), [false, false, false, true, false]);

        // The one that is being built has a mesh that goes meanwhile.
        studio.world.remove_instance(greens[1498]).unwrap();
        draw(&mut studio);
        reds.into_iter().for_each(|it| studio.world.remove_instance(it).unwrap());
        studio.world.remove_mesh(red).unwrap();
        assert!(draw(&mut studio), "its rows are hidden at once");
        (0..8).for_each(|_| _ = draw(&mut studio));
        let shot = studio.tick().live();
        assert_eq!([-0.5, 0.5].map(|x| shot.at(x, 0.0).truncate().round()), [Vec3::ZERO, Vec3::Y]);
    }
}

#[test]
fn rays_pass_the_holes_of_a_cutout_and_a_blended_surface_by_its_alpha() {
    for back_end in BACK_ENDS {
        let mut studio = traced(back_end);
        studio.add(square(), beacon(Vec3::Y), at(0.0, 0.0, -1.0, 4.0));
        let card = studio.mannequin(square(), at(0.0, 0.0, 0.0, 1.0));
        let left = studio.texture([8, 8], |x, _| [0, 0, 0, if x < 4 { 255 } else { 0 }]);
        let leaf = beacon(Vec3::X).map(Channel::BaseColor, left).alpha(Alpha::Mask(0.5));
        let shot = studio.dress(card, leaf).radiance();
        assert_eq!([-0.5, 0.5].map(|x| shot.at(x, 0.0).truncate().round()), [Vec3::X, Vec3::Y]);
        studio.view.camera = Camera::look_at(Vec3::Z * 10.0, Vec3::ZERO).fov_degrees(10.0);
        let veil = chalk(Vec3::ZERO).base_color(Vec3::ZERO.extend(0.3)).alpha(Alpha::Blend);
        assert_near(studio.dress(card, veil).radiance().mean().y, 0.7, 0.08);
    }
}

#[test]
fn rays_see_the_terrain_in_the_sun_and_its_own_shadow() {
    for back_end in BACK_ENDS {
        let mut studio = traced(back_end);
        studio.view.camera = Camera::look_at(Vec3::Y * 30.0, Vec3::ZERO).orthographic(16.0, 100.0);
        let soil = Layer::new(paint(&mut studio, vec3(0.0, 0.1, 0.0)), Rule::everywhere());
        studio
            .world
            .set_terrain(Some(land(20.0, |at| if at.x < -3.0 { 4.0 } else { 0.0 }).layer(soil)))
            .unwrap();
        studio.add(square(), beacon(Vec3::X), level(-1.0, 9.0));
        studio.light(Light::sun(vec3(1.0, -1.0, 0.0), std::f32::consts::PI * 2f32.sqrt()));
        let shot = studio.radiance();
        assert_near(shot.at(0.6, 0.0).y, 0.1, 0.05);
        assert!(shot.mean().x == 0.0 && shot.at(-0.2, 0.0).y < 0.01, "{}", shot.at(-0.2, 0.0));
    }
}

#[test]
fn a_skinned_mesh_is_roughly_where_its_joints_are() {
    for back_end in BACK_ENDS {
        let mut studio = traced(back_end);
        let mut gltf = Gltf::marker().with_a_joint(4);
        gltf.animate(0, "/nodes/1/translation", &[[0.0; 3], [1.0, 0.0, 0.0]], "LINEAR");
        let marker = studio.place(&gltf.model(), Affine3A::IDENTITY);
        studio.world.play(marker, Playback::clip(0)).unwrap();
        for x in [0.0, 0.5] {
            studio.view.time_s = 2.0 * f64::from(x);
            let spot = studio.radiance().green_spot();
            assert!(spot.abs_diff_eq(Vec2::new(x, 0.0), 0.03), "{back_end}: {spot}");
        }
    }
}

#[test]
fn a_cooked_hierarchy_gives_what_a_built_one_does() {
    let workshop = Workshop::new();
    let cooked = workshop.cook("panel.gltf").model("panel.gltf").unwrap();
    let source = Model::load(workshop.path("panel.gltf")).unwrap();
    for back_end in BACK_ENDS {
        let [cooked, source] = [&cooked, &source].map(|model| {
            let mut studio = traced(back_end);
            studio.light(Light::sun(Vec3::NEG_Z, 3.0));
            studio.place(model, at(0.2, 0.0, 0.0, 0.5));
            studio.radiance().pixels.iter().map(|it| it.truncate().max_element() > 0.01).collect::<Vec<_>>()
        });
        assert!(cooked == source && cooked.iter().filter(|&&is_hit| is_hit).count() == 32 * 32);
    }
}

#[test]
fn beyond_the_budget_or_the_reach_the_farthest_is_drawn_but_not_traced() {
    let mut studio = traced("compute");
    let mut random = fastrand::Rng::with_seed(3);
    // No coarser level serves for a mesh of chips. Each takes over half a megabyte.
    for (z, color) in [(5.0, Vec3::X), (-40.0, Vec3::Y)] {
        let chips = (0..24_000).map(|_| Vec3::from([(); 3].map(|()| random.f32() - 0.5))).collect();
        studio.add(Mesh::builder(chips).build().unwrap(), beacon(color), at(color.y - 0.5, 0.0, z, 0.5));
    }
    let sees = |studio: &mut Studio| {
        let shot = studio.radiance();
        [shot.at(-0.5, 0.0).x > 0.5, shot.at(0.5, 0.0).y > 0.5]
    };
    assert_eq!(sees(&mut studio), [true, true]);
    assert_eq!(sees(studio.set("gi.reach_m", "20")), [true, false]);
    assert_eq!(sees(studio.set("gi.reach_m", "0").set("gi.budget_mb", "1")), [true, false]);
    assert!(was_logged("gi.budget_mb (1)"));
    assert_eq!(sees(studio.set("inspect", "off")), [true, true]);
}
