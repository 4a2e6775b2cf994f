//! Going on after a lost device, and when memory runs short.

use emberline::glam::{Affine3A, Vec2, Vec3, Vec4, vec3};
use emberline::*;

use crate::gltf::Gltf;
use crate::studio::*;
use crate::terrain::{land, paint};
use crate::workshop::{Workshop, until};

/// Some of all that lives on a device. Nothing has been sent yet.
pub fn furnish(studio: &mut Studio, workshop: &Workshop) {
    studio.view.camera = Camera::look_at(vec3(0.0, 2.0, 5.0), Vec3::ZERO);
    studio.view.time_s = 1.0;
    studio.set("shadows", "on").set("probes", "on").set("terrain.cache_pages", "64");
    studio.set("particles.most", "1000").set("shadows.size", "256").set("shadows.tile_size", "64");
    studio.sky(Environment::uniform(Vec3::splat(0.2)));
    studio.light(Light::sun(vec3(1.0, -2.0, -1.0), 2.0));
    studio.light(Light::point(vec3(-1.0, 1.0, 1.0), 2.0).range_m(6.0).shadow_priority(1.0));
    let soil = Layer::new(paint(studio, vec3(0.4, 0.3, 0.1)), Rule::everywhere());
    studio.world.set_terrain(Some(land(8.0, |at| at.x * 0.1 - 1.0).layer(soil))).unwrap();
    studio.place(&workshop.cook("panel.gltf").model("panel.gltf").unwrap(), at(1.0, 0.0, -1.0, 1.0));
    let puppet = studio.place(&Gltf::puppet().model(), at(-1.0, 0.5, 1.0, 1.0));
    studio.world.play(puppet, Playback::clip(0)).unwrap();
    studio.world.add_probes(Probes::diffuse(at(0.0, 0.0, 0.0, 4.0), 4.0)).unwrap();
    let stripes = studio.texture([8, 8], |x, _| [x as u8 * 30, 200, 0, 255]);
    studio.add(ball(), matte().map(Channel::BaseColor, stripes), at(-1.0, -0.5, 0.0, 0.5));
    let red = studio.world.add_material(glowing(Vec3::X).alpha(Alpha::Blend)).unwrap();
    let sparks = studio.world.add_particle_type(ParticleType::new(red).gravity(Vec3::Y)).unwrap();
    studio.world.add_emitter(Emitter::stream(sparks, 9.0, Affine3A::IDENTITY)).unwrap();
    let mut ui = Canvas::new(EDGE as f32);
    ui.text(Vec2::ZERO, 16.0, "ui", Vec4::ONE);
    studio.world.set_ui(ui).unwrap();
}

/// Goes from an empty device to a picture, with a fault at later and later points, until one lies beyond it.
fn with_a_fault_everywhere(rays: &str, arm: fn(&mut Renderer, u64)) {
    let workshop = Workshop::new();
    let picture = |point| {
        let mut studio = Studio::new();
        furnish(&mut studio, &workshop);
        studio.set("gi", "on").set("gi.rays", rays).set("gi.resolution", "16").set("gi.cache_cells", "1024");
        arm(studio.renderer(), point);
        studio.world.commit();
        let (view, picked) = (studio.view, studio.renderer().pick(Vec2::splat(40.0)));
        studio.renderer().settle(&view).unwrap();
        (0..3).for_each(|_| _ = studio.renderer().draw(&view).unwrap());
        let (shot, faults) = (studio.display(), studio.renderer().faults());
        assert!(picked.get().is_some(), "{point}");
        let has_struck = !faults.is_armed();
        arm(studio.renderer(), 0);
        has_struck.then_some(shot)
    };
    let (expected, is_thorough) = (picture(0).unwrap(), std::env::var_os("EMBERLINE_THOROUGH").is_some());
    let points =
        std::iter::successors(Some(1), |point| Some(point + 1 + u64::from(!is_thorough) * point / 2));
    let shots = Vec::from_iter(points.map_while(|point| Some((point, picture(point)?.distance(&expected)))));
    println!("{} points", shots.len());
    assert!(shots.len() > 4 && shots.iter().all(|shot| shot.1 < 0.01), "{shots:?}");
}

#[test]
fn a_device_lost_at_any_point_gives_the_same_picture() {
    with_a_fault_everywhere("hardware", |renderer, point| renderer.faults().lose_device_in(point));
}

#[test]
fn an_allocation_refused_at_any_point_gives_the_same_picture() {
    with_a_fault_everywhere("compute", |renderer, point| renderer.faults().refuse_memory_in(point));
}

#[test]
fn a_running_game_outlives_its_device_and_its_handles_stay_good() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    furnish(&mut studio, &workshop);
    let flash = studio.add(square(), glowing(Vec3::ONE), at(0.0, 0.0, 2.0, 9.0));
    let place = |studio: &mut Studio, y| studio.world.set_transform(flash, at(0.0, y, 2.0, 9.0)).unwrap();
    place(&mut studio, 99.0);
    let (before, view) = (studio.display(), studio.view);
    for point in [1, 2, 5] {
        studio.renderer().faults().lose_device_in(point);
        until(|| studio.renderer().draw(&view).unwrap() && !studio.renderer().faults().is_armed());
        assert!(studio.display().distance(&before) < 0.01, "{point}");
    }
    place(&mut studio, 0.0);
    assert_eq!(studio.radiance().middle(), Vec4::ONE);
}

#[test]
fn without_recovery_a_loss_is_an_error() {
    let mut world = World::new();
    let mut renderer =
        Renderer::builder().size(8, 8).recovers(false).validate(true).build(&mut world).unwrap();
    renderer.faults().lose_device_in(1);
    let view = View::new(Camera::look_at(Vec3::Z, Vec3::ZERO));
    assert!(matches!(renderer.settle(&view), Err(Error::DeviceLost)));
    assert!(!matches!(renderer.close(), Err(Error::Validation(_))));
}

#[test]
fn short_memory_costs_streamed_detail_first_and_a_failure_can_be_made_good() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    workshop.paint("white.png", 2048, |_, _| [255; 3]);
    let white = studio.world.add_texture(workshop.cook("white.png").texture("white.png").unwrap());
    studio.set("streaming", "off").backdrop(glowing(Vec3::ONE).map(Channel::BaseColor, white));
    let streamed_mb = |studio: &mut Studio| {
        assert!(studio.radiance().middle().x > 0.99);
        studio.renderer().take_stats().last().unwrap().streaming.used_mb
    };
    let whole_mb = streamed_mb(&mut studio);
    let most = studio.renderer().allocated_bytes() + (1 << 19);
    studio.renderer().faults().limit_memory(most);
    let one_mb = studio.texture([512, 384], |_, _| [0; 4]);
    let left_mb = streamed_mb(&mut studio);
    assert!(whole_mb > 2.0 && left_mb < whole_mb / 2.0, "{whole_mb} {left_mb}");

    let (too_large, view) = (studio.texture([2048, 2048], |_, _| [0; 4]), studio.view);
    studio.world.commit();
    assert!(matches!(studio.renderer().settle(&view), Err(Error::OutOfMemory(_))));
    [one_mb, too_large].into_iter().for_each(|it| studio.world.remove_texture(it).unwrap());
    streamed_mb(&mut studio);
}
