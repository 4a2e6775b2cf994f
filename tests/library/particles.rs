//! Particles, as read back from the GPU and as drawn.

use emberline::glam::{Affine3A, Quat, Vec3, Vec4, vec3};
use emberline::*;

use crate::studio::*;
use crate::workshop::Workshop;

const GRAVITY: Vec3 = vec3(0.0, -9.81, 0.0);

impl Studio {
    fn for_particles() -> (Self, ParticleType) {
        let mut studio = Self::new();
        let white = studio
            .set("particles.most", "100000")
            .world
            .add_material(glowing(Vec3::ONE).blending(Blending::Additive))
            .unwrap();
        (studio, ParticleType::new(white).life_s([9.0; 2]))
    }

    fn emit(
        &mut self,
        kind: ParticleType,
        emitter: impl FnOnce(ParticleTypeHandle) -> Emitter,
    ) -> EmitterHandle {
        let kind = self.world.add_particle_type(kind).unwrap();
        self.world.add_emitter(emitter(kind)).unwrap()
    }

    /// Each one's position, its velocity and whether it rests, after a frame at a time.
    fn particles_at(&mut self, time_s: f64) -> Vec<(Vec3, Vec3, bool)> {
        self.world.commit();
        self.view.time_s = time_s;
        let view = self.view;
        self.renderer().read_particles(&view).unwrap()
    }

    fn over_a_floor(&mut self) -> InstanceHandle {
        self.view.camera = Camera::look_at(vec3(0.0, 4.0, 6.0), Vec3::ZERO);
        self.add(square(), glowing(Vec3::ZERO), level(0.0, 5.0))
    }
}

fn one(kind: ParticleTypeHandle, place: Vec3) -> Emitter {
    Emitter::burst(kind, 1, 0.0, Affine3A::from_translation(place))
}

#[test]
fn they_follow_the_closed_form_arc_frame_by_frame_and_all_at_once() {
    let (mut studio, plain) = Studio::for_particles();
    let (aim, drags) = (Quat::from_rotation_z(-0.6), [0.0, 0.8]);
    for drag in drags {
        let thrown =
            |kind| one(kind, Vec3::ZERO).transform(Affine3A::from_quat(aim)).speed_m_per_s([12.0; 2]);
        studio.emit(plain.clone().gravity(GRAVITY).drag_per_s(drag), thrown);
    }
    let arc = |drag: f32, time: f32| {
        let coasted = if drag == 0.0 { time } else { (1.0 - (-drag * time).exp()) / drag };
        aim * Vec3::Y * 12.0 * coasted
            + GRAVITY * if drag == 0.0 { time * time / 2.0 } else { (time - coasted) / drag }
    };
    let stepped = (0..=180).map(|frame| studio.particles_at(f64::from(frame) / 60.0)).last().unwrap();
    studio.particles_at(-1.0);
    for found in [stepped, studio.particles_at(3.0)] {
        assert_eq!(found.len(), 2);
        for ((position, ..), drag) in found.into_iter().zip(drags) {
            let path_m: f32 = (0..300)
                .map(|step| arc(drag, step as f32 / 100.0).distance(arc(drag, (step + 1) as f32 / 100.0)))
                .sum();
            println!(
                "with a drag of {drag}: off by {:.2}% of the way",
                position.distance(arc(drag, 3.0)) / path_m * 100.0
            );
            assert!(position.distance(arc(drag, 3.0)) < 0.02 * path_m);
        }
    }
}

#[test]
fn they_rebound_by_their_elasticity_rest_on_the_floor_and_fall_when_it_goes() {
    let (mut studio, plain) = Studio::for_particles();
    let floor = studio.over_a_floor();
    studio.emit(plain.gravity(GRAVITY).elasticity(0.6), |kind| one(kind, Vec3::Y * 2.0));
    let flight = Vec::from_iter((0..100).map(|frame| studio.particles_at(f64::from(frame) / 60.0)[0]));
    let rebound_m = flight.iter().skip_while(|it| it.1.y <= 0.0).map(|it| it.0.y).fold(0.0, f32::max);
    assert_near(rebound_m, 2.0 * 0.6 * 0.6, 0.02);
    let (position, velocity, rests) = studio.particles_at(4.0)[0];
    assert!(rests && velocity == Vec3::ZERO && position.length() < 0.01, "{position}");

    studio.world.set_transform(floor, level(-1.0, 5.0)).unwrap();
    assert!(!studio.particles_at(4.01)[0].2);
    assert_near(studio.particles_at(7.0)[0].0.y, -1.0, 0.01);
    studio.set("particles.collisions", "off").particles_at(0.0);
    assert!(studio.particles_at(2.0)[0].0.y < -17.0);
}

#[test]
fn one_passes_behind_a_far_thing_and_changes_its_type_where_it_hits() {
    let (mut studio, plain) = Studio::for_particles();
    studio.over_a_floor();
    studio.add(square(), glowing(Vec3::ZERO), at(0.0, 2.3, 2.0, 0.25));
    let green =
        plain.clone().tints(&[Vec3::Y.extend(1.0)]).size_m([1.0; 2]).facing(Facing::Up).life_s([1.0; 2]);
    let splash = studio.world.add_particle_type(green).unwrap();
    studio.emit(
        plain.gravity(GRAVITY).tints(&[Vec3::X.extend(1.0)]).size_m([1.0; 2]).on_impact(splash),
        |kind| one(kind, Vec3::Y * 2.0),
    );
    let mut colors_at = |time_s| {
        studio.view.time_s = time_s;
        studio.radiance().mean().truncate().cmpgt(Vec3::ZERO).bitmask()
    };
    // It lands at 0.64 s.
    assert_eq!([0.6, 0.7, 1.6, 1.7].map(&mut colors_at), [0b01, 0b10, 0b10, 0]);
    assert!(matches!(studio.world.remove_particle_type(splash), Err(Error::InUse(_))));
}

#[test]
fn a_full_buffer_drops_spawns_and_leaves_the_others_whole() {
    let (mut studio, plain) = Studio::for_particles();
    let mut stream = |x: f32| {
        let rising = |kind| Emitter::stream(kind, 600.0, at(x, 0.0, 0.0, 1.0)).speed_m_per_s([1.0; 2]);
        studio.emit(plain.clone().life_s([1.0; 2]), rising)
    };
    let [first, ..] = [1.0, 2.0, 3.0].map(&mut stream);
    let counts = |studio: &mut Studio, time_s| {
        let all = studio.particles_at(time_s);
        assert!(
            all.iter()
                .all(|(at, velocity, _)| (0.0..=1.001).contains(&at.y) && velocity.distance(Vec3::Y) < 2e-3)
        );
        [1.0, 2.0, 3.0].map(|x| (all.iter().filter(|it| it.0.x == x).count() + 5) / 10 * 10)
    };
    assert_eq!(counts(&mut studio, 5.0), [600; 3]);
    studio.set("particles.most", "1000");
    (1..20).for_each(|frame| assert_eq!(counts(&mut studio, 5.0 + f64::from(frame) / 8.0), [600, 400, 0]));
    studio.world.remove_emitter(first).unwrap();
    assert_eq!(counts(&mut studio, 8.0), [0, 400, 600]);
    assert_eq!(counts(studio.set("particles.density", "0.5"), 8.0), [0, 300, 300]);
    assert!(studio.runs("move particles") && !studio.set("particles.most", "0").runs("move particles"));
}

#[test]
fn they_are_born_in_their_shape_and_along_a_moving_emitters_way() {
    let (mut studio, plain) = Studio::for_particles();
    let corner = studio.texture([16, 16], |x, y| {
        [255, 255, 255, if (9..15).contains(&x) && (1..7).contains(&y) { 255 } else { 0 }]
    });
    let picture =
        EmitterShape::Picture(studio.world.add_material(matte().map(Channel::BaseColor, corner)).unwrap());
    let kind = studio.world.add_particle_type(plain).unwrap();
    let shapes = [
        (EmitterShape::Box, Vec3::ZERO, 1.0),
        (EmitterShape::Ball, Vec3::ZERO, 0.6),
        (picture, vec3(0.5, 0.0, -0.5), 0.096),
    ];
    for (shape, middle, mean_square) in shapes {
        let emitter = studio
            .world
            .add_emitter(Emitter::burst(kind, 4000, 0.0, at(0.0, 0.0, 0.0, 2.0)).shape(shape))
            .unwrap();
        let places = Vec::from_iter(studio.particles_at(1.0).into_iter().map(|it| it.0 - middle));
        assert!(places.len() > 3990 && places.iter().sum::<Vec3>().length() < 0.03 * 4000.0);
        assert_near(places.iter().map(|it| it.length_squared()).sum::<f32>() / 4000.0, mean_square, 0.05);
        studio.world.remove_emitter(emitter).unwrap();
    }
    let stream = Emitter::stream(kind, 8.0, Affine3A::IDENTITY).during_s([1.0, 3.0]);
    let emitter = studio.world.add_emitter(stream).unwrap();
    studio.particles_at(1.0);
    studio.world.set_emitter(emitter, stream.transform(at(8.0, 0.0, 0.0, 1.0))).unwrap();
    assert!(studio.particles_at(2.0).iter().map(|it| it.0.x.round() as i32).eq(0..=8));
    assert_eq!(studio.particles_at(5.0).len(), 17);
}

#[test]
fn a_capture_depends_on_no_earlier_frame_and_takes_one_dispatch_and_one_draw() {
    let shots = [&[][..], &[0.3, 9.0, 1.9, 1.95]].map(|earlier| {
        let (mut studio, plain) = Studio::for_particles();
        studio.over_a_floor();
        let kind = plain.life_s([1.0, 2.0]).gravity(GRAVITY).elasticity(0.5).turbulence(4.0, 1.0);
        (0..3).for_each(|seed| {
            _ = studio.emit(kind.clone(), |kind| {
                Emitter::stream(kind, 50.0, at(0.0, 1.0, 0.0, 1.0))
                    .speed_m_per_s([1.0, 3.0])
                    .spread_degrees(90.0)
                    .seed(seed)
            })
        });
        earlier.iter().for_each(|&time_s| _ = studio.particles_at(time_s));
        studio.view.time_s = 2.0;
        let shot = studio.radiance();
        let tasks = studio.renderer().take_stats().pop().unwrap().tasks;
        assert_eq!(
            tasks.iter().filter(|task| ["move particles", "transparent"].contains(&task.name)).count(),
            2
        );
        shot
    });
    assert!(shots[0].count(|pixel| pixel.x > 0.1) > 100 && shots[0].distance(&shots[1]) == 0.0);
}

#[test]
fn cards_have_their_size_their_tint_their_stretch_and_their_light() {
    let (mut studio, plain) = Studio::for_particles();
    // The picture's area is 4 m².
    let area = |studio: &mut Studio, kind: ParticleType, emitter: &dyn Fn(ParticleTypeHandle) -> Emitter| {
        let emitter = studio.emit(kind, emitter);
        studio.view.time_s = 0.5;
        let area_m2 = studio.radiance().mean().x * 4.0;
        studio.world.remove_emitter(emitter).map(|()| area_m2).unwrap()
    };
    let (plain, still) = (plain.life_s([1.0; 2]).size_m([0.5; 2]), |kind| one(kind, Vec3::ZERO));
    assert_near(
        area(
            &mut studio,
            plain.clone().size_m([0.4, 1.6]).tints(&[Vec4::ONE, Vec4::ONE.with_x(5.0)]),
            &still,
        ),
        3.0,
        0.03,
    );
    let rising = |kind| one(kind, Vec3::NEG_Y).speed_m_per_s([2.0; 2]);
    assert_near(
        area(&mut studio, plain.clone().facing(Facing::Velocity).stretch_s(0.5), &rising),
        0.75,
        0.03,
    );
    // Far smaller than a pixel, they keep their light.
    let dust = |kind| Emitter::burst(kind, 2000, 0.0, Affine3A::IDENTITY).shape(EmitterShape::Box);
    assert_near(area(&mut studio, plain.clone().size_m([0.005; 2]), &dust), 0.05, 0.05);
    let streamer = |kind| Emitter::stream(kind, 40.0, at(0.0, -0.75, 0.0, 1.0)).speed_m_per_s([1.5; 2]);
    assert_near(area(&mut studio, plain.clone().facing(Facing::Ribbon), &streamer), 0.75, 0.05);
    assert_near(
        area(&mut studio, plain, &|kind| Emitter::beam(kind, vec3(-0.6, -0.45, 0.0), vec3(0.6, 0.45, 0.0))),
        0.75,
        0.03,
    );

    let smoke =
        ParticleType::new(studio.world.add_material(matte().alpha(Alpha::Blend).depth_fade_m(2.0)).unwrap())
            .size_m([1.0; 2]);
    studio.sky(Environment::uniform(Vec3::ONE));
    studio.add(square(), glowing(Vec3::ZERO), at(0.0, 0.0, -1.0, 4.0));
    assert_near(area(&mut studio, smoke.clone(), &still), 0.25, 0.04);
    // Light from the side: a quarter of it, over π, as a ball's mean.
    studio.light(Light::sun(Vec3::NEG_Y, 4.0 * std::f32::consts::PI));
    assert_near(area(&mut studio, smoke.clone(), &still), 0.5, 0.04);
    studio.add(square(), matte().double_sided(true), level(3.0, 3.0));
    assert_near(area(studio.set("shadows", "sun"), smoke, &still), 0.25, 0.04);
}

#[test]
fn a_flipbook_fades_from_picture_to_picture_and_is_trimmed_to_what_shows() {
    let (mut studio, _) = Studio::for_particles();
    // A red and then a green square.
    let texel = |x: u32, y: u32| match (24..40).contains(&(x % 64)) && (24..40).contains(&y) {
        true => [255 * u8::from(x < 64), 255 * u8::from(x >= 64), 0, 255],
        false => [0; 4],
    };
    let book = glowing(Vec3::ONE)
        .map(Channel::BaseColor, studio.texture([128, 64], texel))
        .blending(Blending::Additive);
    let kind = ParticleType::new(studio.world.add_material(book).unwrap()).size_m([2.0; 2]).flipbook(2, 1);
    studio.emit(kind, |kind| one(kind, Vec3::ZERO));
    studio.view.time_s = 0.25;
    let shot = studio.radiance();
    assert!(shot.middle().truncate().abs_diff_eq(vec3(0.75, 0.25, 0.0), 0.01));
    // Trimming has cut off none of it.
    assert_near(shot.mean().x * 4.0, 0.25 * 0.75, 0.03);
    assert_eq!(studio.ran("trim flipbooks"), 1);
    assert!(!studio.tick().runs("trim flipbooks"));
}

#[test]
fn trimming_leaves_a_cards_margin_undrawn() {
    let (mut studio, _) = Studio::for_particles();
    // The specks in the margin are too faint for trimming to keep, but a capture of radiance would show them.
    let texel = |x: u32, y: u32| match ((24..40).contains(&(x % 64)) && (24..40).contains(&y), x % 4 + y % 4)
    {
        (true, _) => [255; 4],
        (false, 0) => [1, 1, 1, 0],
        _ => [0; 4],
    };
    let book = glowing(Vec3::splat(100.0))
        .map(Channel::BaseColor, studio.texture([128, 64], texel))
        .blending(Blending::Additive);
    let kind = ParticleType::new(studio.world.add_material(book).unwrap()).size_m([2.0; 2]).flipbook(2, 1);
    studio.emit(kind, |kind| one(kind, Vec3::ZERO));
    studio.view.time_s = 0.25;
    // The square has 256 pixels, and there are 240 specks.
    let drawn = studio.radiance().count(|pixel| pixel.x > 0.01);
    assert!((256..330).contains(&drawn), "{drawn}");
}

#[test]
fn a_scene_file_has_particles_and_names_its_faults() {
    let workshop = Workshop::new();
    let load = |rest: &str| {
        let text = format!(
            "version = 1\nmaterial.m.unlit = true\n[particle.b]\nmaterial = 'm'\n[particle.a]\nmaterial = 'm'\ngravity = [0, -2, 0]\nlife_s = [5, 5]\n{rest}"
        );
        SceneFile::load(workshop.write("scene.toml", text))
    };
    let emitter = "[[emitter]]\nparticle = 'a'\nposition = [1, 0, 0]\nrotation_degrees = [0, 0, -90]\nspeed_m_per_s = [3, 3]";
    let (mut studio, _) = Studio::for_particles();
    let scene = studio
        .world
        .add_scene(&load(&format!("on_impact = 'b'\n{emitter}\nburst = {{ count = 2, at_s = 1 }}")).unwrap())
        .unwrap();
    assert!(
        matches!(studio.particles_at(2.0)[..], [(at, ..), _] if at.distance(vec3(4.0, -1.0, 0.0)) < 0.01)
    );
    studio.world.remove_scene(scene).unwrap();
    assert!(!studio.runs("move particles"));
    let faults = [
        ("on_impact = 'a'", "in a circle"),
        ("on_impact = 'c'", "`c`"),
        ("flipbook = [9, 9]", "not 81"),
        ("elasticity = 2", "elasticity"),
        (emitter, "one of per_s"),
    ];
    for (rest, cause) in faults {
        let error = load(rest).err().unwrap().to_string();
        assert!(error.contains("scene.toml: line ") && error.contains(cause), "{error}");
    }
}
