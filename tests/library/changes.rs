//! A change costs what it touches.

use emberline::glam::{UVec2, Vec3, uvec2, vec3};
use emberline::*;

use crate::studio::*;
use crate::workshop::Workshop;

/// Two yards 40 m apart, each with a lamp that casts, a ball and eight probes. The camera sees both.
struct Yards {
    studio: Studio,
    meshes: [MeshHandle; 2],
    materials: [MaterialHandle; 2],
    textures: [TextureHandle; 2],
}

fn yards() -> Yards {
    let mut studio = Studio::new();
    studio.set("shadows", "on").set("shadows.cache", "on").set("probes", "on");
    studio.view.camera = Camera::look_at(vec3(20.0, 30.0, 1.0), Vec3::X * 20.0).orthographic(50.0, 100.0);
    let own = [0.0, 40.0].map(|x| {
        let texture = studio.texture([4, 4], |_, _| [200; 4]);
        let (mesh, material) = studio.look(ball(), matte().map(Channel::BaseColor, texture));
        studio.world.add_instance(mesh, material, at(x, 0.5, 0.0, 0.5)).unwrap();
        studio.add(square(), matte(), at(x, 0.0, 0.0, 1.0) * level(0.0, 3.0));
        studio.light(Light::point(vec3(x, 2.0, 0.0), 9.0).range_m(4.0).casts_shadows(true));
        studio.world.add_probes(Probes::diffuse(at(x, 1.5, 0.0, 2.0), 1.0)).unwrap();
        (mesh, material, texture)
    });
    studio.radiance();
    Yards { studio, meshes: own.map(|it| it.0), materials: own.map(|it| it.1), textures: own.map(|it| it.2) }
}

/// The shadow tiles that are drawn and the probes that are captured, until all has caught up with a change.
fn redrawn(studio: &mut Studio, change: impl FnOnce(&mut World) -> Result<()>) -> [u32; 2] {
    studio.renderer().take_stats();
    change(&mut studio.world).unwrap();
    (0..12).for_each(|_| _ = studio.tick().live());
    let stats = studio.renderer().take_stats();
    [stats.iter().map(|it| it.shadow_tiles_drawn).sum(), stats.iter().map(|it| it.probes_captured).sum()]
}

fn grey(value: u8) -> Texture {
    Texture::from_rgba8(4, 4, vec![value; 64], ColorSpace::Linear).unwrap()
}

#[test]
fn a_texture_or_a_material_redraws_no_shadow_and_only_the_probes_near_what_wears_it() {
    let Yards { mut studio, materials, textures, .. } = yards();
    assert_eq!(redrawn(&mut studio, |_| Ok(())), [0, 0]);
    let unused = studio.texture([4, 4], |_, _| [0; 4]);
    assert_eq!(redrawn(&mut studio, |world| world.set_texture(unused, grey(9))), [0, 0]);
    assert_eq!(redrawn(&mut studio, |world| world.set_texture(textures[0], grey(9))), [0, 8]);
    assert_eq!(
        redrawn(&mut studio, |world| world.update_texture(textures[1], UVec2::ZERO, UVec2::ONE, vec![0; 4])),
        [0, 8]
    );
    let red = Material::new(Vec3::X).map(Channel::BaseColor, textures[1]);
    assert_eq!(redrawn(&mut studio, |world| world.set_material(materials[1], red)), [0, 8]);
}

#[test]
fn a_mesh_or_a_hole_redraws_the_shadows_of_the_lamp_beside_it_alone() {
    let Yards { mut studio, meshes, materials, textures } = yards();
    let both = redrawn(&mut studio, |world| meshes.iter().try_for_each(|&mesh| world.set_mesh(mesh, ball())));
    assert!(both[0] >= 2 && both[1] == 16, "{both:?}");
    assert_eq!(redrawn(&mut studio, |world| world.set_mesh(meshes[0], ball())), both.map(|it| it / 2));
    let masked = matte().map(Channel::BaseColor, textures[0]).alpha(Alpha::Mask(0.5));
    assert_eq!(redrawn(&mut studio, |world| world.set_material(materials[0], masked)), both.map(|it| it / 2));
    assert_eq!(redrawn(&mut studio, |world| world.set_texture(textures[0], grey(9))), both.map(|it| it / 2));
}

#[test]
fn a_room_that_loads_far_away_redraws_nothing() {
    let (Yards { mut studio, .. }, workshop) = (yards(), Workshop::new());
    let room = Preset::new(Bounds { min: Vec3::NEG_ONE, max: Vec3::ONE })
        .model(workshop.path("panel.gltf"), at(0.0, 0.0, 0.0, 1.0));
    let counts = redrawn(&mut studio, |world| {
        let handle = world.add_room(&room, at(0.0, 0.0, 200.0, 1.0))?;
        world.set_player(Vec3::Z * 200.0).and(world.wait_for_rooms())?;
        assert_eq!(world.room_state(handle)?, RoomState::Shown);
        Ok(())
    });
    assert_eq!(counts, [0, 0]);
}

#[test]
fn a_part_of_a_texture_shows_in_the_next_frame_with_its_mips_and_outlasts_a_lost_device() {
    let mut studio = Studio::new();
    let texture = studio.texture([256, 256], |_, _| [255, 0, 0, 255]);
    studio.add(square(), glowing(Vec3::ONE).map(Channel::BaseColor, texture), at(0.0, 0.0, 0.0, 1.0));
    studio.radiance();
    studio
        .world
        .update_texture(texture, uvec2(128, 64), uvec2(64, 32), [0, 255, 0, 255].repeat(64 * 32))
        .unwrap();
    let shot = studio.live();
    assert!(shot.green_spot().distance(glam::vec2(0.25, 0.375)) < 1e-3);
    assert_near(shot.mean().y, 1.0 / 32.0, 0.01);
    studio.renderer().faults().lose_device_in(1);
    assert!(studio.radiance().distance(&shot) < 0.01);

    let mut error = |corner, bytes| {
        studio.world.update_texture(texture, corner, UVec2::ONE, vec![0; bytes]).unwrap_err().to_string()
    };
    assert!(error(uvec2(256, 0), 4).contains("beyond") && error(UVec2::ZERO, 3).contains("3 bytes"));
}
