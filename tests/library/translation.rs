//! Showing the snapshots of a simulation.

use std::f32::consts::PI;

use emberline::glam::{Affine3A, Vec2, Vec3};
use emberline::*;

use crate::attachments::walker;
use crate::gltf::Gltf;
use crate::picking::pick;
use crate::studio::*;

fn show<U: Sync>(studio: &mut Studio, translator: &mut Translator<U>, time_s: f64) -> Shot {
    let (world, renderer) = studio.both();
    translator.update(world, renderer, time_s).unwrap();
    studio.view.time_s = time_s;
    studio.radiance()
}

#[test]
fn a_unit_moves_between_ticks_but_not_past_the_last_nor_through_a_teleport() {
    let mut studio = Studio::new();
    let model = studio.world.add_model(&Gltf::marker().model()).unwrap();
    let (mut translator, feed) = Translator::new(move |&(x, jumped): &(f32, bool)| {
        Figure::new(at(x, 0.0, 0.0, 1.0)).model(model).teleported(jumped)
    });
    let ticks = [(-0.5, false), (0.5, false), (-0.25, true)];
    let simulate = || {
        ticks.iter().zip(0..).for_each(|(unit, tick)| assert!(feed.publish(tick.into(), vec![(7, *unit)])))
    };
    std::thread::scope(|scope| _ = scope.spawn(simulate));
    for (time_s, x) in [(-1.0, -0.5), (0.25, -0.25), (0.75, 0.25), (1.9, 0.5), (2.0, -0.25), (9.0, -0.25)] {
        let found = show(&mut studio, &mut translator, time_s).green_spot();
        assert!(found.distance(Vec2::X * x) < 0.02, "at {time_s} s it is at {found}");
        assert_eq!(translator.transform(7).unwrap().translation.x, x);
    }
    assert_eq!(translator.unit_of(pick(&mut studio, -0.25, 0.0).unwrap().instance.unwrap()), Some(7));
    translator.close(&mut studio.world).unwrap();
    assert!(!feed.publish(3.0, Vec::new()) && studio.world.remove_model(model).is_ok());
}

#[test]
fn units_come_and_go_with_their_lights_and_a_bad_one_costs_no_other() {
    let mut studio = Studio::new();
    studio.backdrop(chalk(Vec3::ONE));
    let model = studio.world.add_model(&walker()).unwrap();
    let (mut translator, feed) = Translator::new(move |&(joint, candela): &(&str, f32)| {
        let figure = Figure::new(Affine3A::IDENTITY).model(model).look(Look::default().visible(false));
        figure
            .playing(Playback::clip(0))
            .light(Some(joint), Light::point(Vec3::Z, candela * PI).range_m(50.0))
    });
    // More than one job's worth.
    feed.publish(1.0, Vec::from_iter((0..100).map(|id| (id, ("hip", 0.01)))));
    feed.publish(3.0, vec![(0, ("hip", 2.0))]);
    feed.publish(7.0, vec![(0, ("hip", 4.0))]);
    assert_near(show(&mut studio, &mut translator, 1.0).middle().y, 1.0, 0.02);
    assert_near(show(&mut studio, &mut translator, 5.0).middle().y, 3.0, 0.02);

    feed.publish(9.0, vec![(1, ("tail", 1.0)), (2, ("hip", 5.0))]);
    let (world, renderer) = studio.both();
    assert!(translator.update(world, renderer, 9.0).unwrap_err().to_string().contains("tail"));
    assert_near(studio.radiance().middle().y, 5.0, 0.02);
}

#[test]
fn a_fault_leaves_no_unit_in_the_wrong_place_or_behind() {
    let mut studio = Studio::new();
    let model = studio.world.add_model(&Gltf::marker().model()).unwrap();
    let (mut translator, feed) = Translator::new(move |&(x, is_bad): &(f32, bool)| {
        let figure = Figure::new(at(x, 0.0, 0.0, 1.0)).model(model).teleported(true);
        if is_bad { figure.playing(Playback::named("unknown")) } else { figure }
    });
    for (tick, unit) in (0..).zip([(-0.5, false), (0.5, true), (-0.5, false)]) {
        feed.publish(tick.into(), vec![(0, unit)]);
        let (world, renderer) = studio.both();
        assert_eq!(translator.update(world, renderer, tick.into()).is_err(), unit.1);
    }
    assert!(studio.radiance().green_spot().distance(Vec2::X * -0.5) < 0.02);

    feed.publish(3.0, Vec::from_iter((0..20).map(|id| (id, (if id == 0 { -0.5 } else { 0.5 }, false)))));
    show(&mut studio, &mut translator, 3.0);
    let first = pick(&mut studio, -0.5, 0.0).unwrap().instance.unwrap();
    studio.world.remove_instance(first).unwrap();
    _ = translator.close(&mut studio.world);
    studio.world.remove_model(model).unwrap();
}
