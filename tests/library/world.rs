//! A world that changes while it is drawn.

use emberline::glam::{Affine3A, Vec3};
use emberline::{Camera, Light, Quality, Settings};

use crate::studio::*;

fn lit_studio() -> (Studio, [(emberline::MeshHandle, emberline::MaterialHandle); 3]) {
    let mut studio = Studio::with(|builder| builder.settings(Settings::preset(Quality::High)));
    // Shadows are fitted to bounds that shrink only now and then, so they depend on the past.
    studio.set("shadows", "off").light(Light::sun(Vec3::new(1.0, -1.0, -1.0), 3.0));
    studio.view.camera = Camera::look_at(Vec3::Z * 3.0, Vec3::ZERO);
    let looks = [(ball(), matte()), (square(), matte()), (square(), glowing(Vec3::X))];
    let looks = looks.map(|(mesh, material)| studio.look(mesh, material));
    (studio, looks)
}

#[test]
fn a_world_that_was_edited_at_random_looks_like_one_that_was_built_so() {
    let (mut edited, looks) = lit_studio();
    let (mut random, mut placed) = (fastrand::Rng::with_seed(1), Vec::new());
    for step in 0..3000 {
        let [x, y, z] = [(); 3].map(|()| random.f32() * 2.0 - 1.0);
        let mirror = Affine3A::from_scale(Vec3::new(if random.u8(..5) == 0 { -1.0 } else { 1.0 }, 1.0, 1.0));
        let (transform, look) = (at(x, y, z, 0.08) * mirror, random.usize(..3));
        // It grows, and then shrinks.
        match (random.u8(..10) + if step < 1800 { 0 } else { 4 }, random.usize(..placed.len().max(1))) {
            (8.., index) if index < placed.len() => {
                let (handle, _, _) = placed.swap_remove(index);
                edited.world.remove_instance(handle).unwrap();
            }
            (6.., index) if index < placed.len() => {
                placed[index].2 = transform;
                edited.world.set_transform(placed[index].0, transform).unwrap();
            }
            _ => placed.push((
                edited.world.add_instance(looks[look].0, looks[look].1, transform).unwrap(),
                look,
                transform,
            )),
        }
        if random.u8(..100) == 0 {
            edited.radiance();
        }
    }
    let (mut built, looks) = lit_studio();
    for (_, look, transform) in placed {
        built.world.add_instance(looks[look].0, looks[look].1, transform).unwrap();
    }
    let expected = built.radiance();
    assert!(expected.mean().x > 0.02 && edited.radiance().distance(&expected) == 0.0);
}

#[test]
fn a_frame_never_shows_half_of_a_tick_from_the_games_thread() {
    let mut studio = Studio::new();
    let [left, right] = [-1.0, 1.0].map(|x| studio.add(square(), glowing(Vec3::ONE), at(x, 0.0, 0.0, 1.0)));
    studio.radiance();
    let (mut world, (go, ticks)) = (std::mem::take(&mut studio.world), std::sync::mpsc::sync_channel(0));
    let game = std::thread::spawn(move || {
        for tick in 0..40 {
            world.set_transform(left, at(-1.0, tick as f32 / 32.0, 0.0, 1.0)).unwrap();
            go.send(()).unwrap();
            world.set_transform(right, at(1.0, tick as f32 / 32.0, 0.0, 1.0)).unwrap();
            world.commit();
        }
    });
    for () in ticks {
        let shot = studio.radiance();
        assert!(shot.pixels.chunks(shot.width).all(|row| row[0] == row[row.len() - 1]));
    }
    game.join().unwrap();
    assert_eq!(studio.radiance().mean().x, 25.0 / 64.0);
}

#[test]
fn frames_in_flight_survive_a_resize_to_any_size() {
    let (mut studio, looks) = lit_studio();
    studio.world.add_instance(looks[0].0, looks[0].1, Affine3A::IDENTITY).unwrap();
    let (before, view) = (studio.set("shadows", "on").display(), studio.view);
    for [width, height] in [[1, 1], [333, 2], [0, 0], [17, 129], [EDGE, EDGE]] {
        studio.renderer().resize(width, height).unwrap();
        for _ in 0..3 {
            match width {
                0 => assert!(!studio.renderer().draw(&view).unwrap()),
                _ => crate::workshop::until(|| studio.renderer().draw(&view).unwrap()),
            }
        }
    }
    studio.renderer().cut();
    assert_eq!(studio.display().distance(&before), 0.0);
}

#[test]
fn thousands_that_move_in_every_frame_are_drawn_where_they_are() {
    let mut studio = Studio::new();
    let (mesh, green) = studio.look(square(), glowing(Vec3::Y));
    let pixel = |index: u32, shift: u32| {
        let [x, y] = [index % 32 + shift, index / 32].map(|it| (it as f32 + 0.5) / 32.0 - 1.0);
        at(x, y, 0.0, 1.0 / 64.0)
    };
    // Their table is large enough to be staged, from the third frame on.
    let all = Vec::from_iter(
        (0..2048).map(|index| studio.world.add_instance(mesh, green, pixel(index, 0)).unwrap()),
    );
    for shift in 1..7 {
        (0..).zip(&all).for_each(|(index, &it)| studio.world.set_transform(it, pixel(index, shift)).unwrap());
        let shot = studio.live();
        assert!(
            (0..)
                .zip(shot.pixels)
                .all(|(index, it)| (it.y > 0.5) == (shift..shift + 32).contains(&(index % 64)))
        );
    }
}

#[test]
fn a_mesh_is_replaced_under_its_instances_and_no_frame_lacks_it() {
    let mut studio = Studio::new();
    let (mesh, material) = studio.look(square(), glowing(Vec3::Y));
    studio.world.add_instance(mesh, material, at(0.0, 0.0, 0.0, 0.5)).unwrap();
    assert_eq!(studio.radiance().mean().y, 0.25);
    for round in 0..6 {
        let (next, area) =
            if round % 2 == 0 { (ball(), std::f32::consts::PI / 16.0) } else { (square(), 0.25) };
        studio.world.set_mesh(mesh, next).unwrap();
        assert_near(studio.live().mean().y, area, 0.02);
    }
}
