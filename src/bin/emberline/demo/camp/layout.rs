//! Where everything stands. The fire is at the origin, and the camera looks toward -Z.

use std::f32::consts::TAU;

use emberline::glam::{Affine3A, Quat, Vec2, Vec3, vec2, vec3};
use fastrand::Rng;

use super::cast::{Calling, Person};
use super::fire::{Blaze, CAMPFIRE, CANDLE, FORGE, LAMP, TORCH};
use super::land::{self, Land};
use super::materials::{CANVAS, MADDER, Prop, Stuff, WOAD};
use super::{gear, living, nature, tents};
use crate::demo::noise::field;

const WALL_CENTER: Vec2 = vec2(0.0, -1.6);
const WALL_RADII: Vec2 = vec2(13.6, 10.2);
/// Where the gate is, in turns from +X toward +Z, and half its width.
const GATE: (f32, f32) = (0.875, 0.022);

#[derive(Default)]
pub struct Layout {
    /// Each prop, and its places.
    pub props: Vec<(Prop, Vec<Affine3A>)>,
    /// Each fire, with its root.
    pub blazes: Vec<(Vec3, Blaze)>,
    /// Things that lie in the grass, and flatten it.
    pub dropped: Vec<Vec3>,
    pub land: Land,
}

fn wall(turns: f32) -> Vec2 {
    let way = Vec2::from_angle(turns * TAU);
    WALL_CENTER + way * WALL_RADII * (0.93 + 0.14 * field(way * 1.3, 30))
}

fn is_inside(at: Vec2) -> bool {
    let scaled = (at - WALL_CENTER) / WALL_RADII;
    at.distance(WALL_CENTER) < wall(scaled.to_angle() / TAU).distance(WALL_CENTER)
}

fn on_ground(at: Vec2) -> Vec3 {
    Vec3::new(at.x, land::height(at), at.y)
}

fn pose(at: Vec2, yaw: f32, scale: f32) -> Affine3A {
    Affine3A::from_scale_rotation_translation(Vec3::splat(scale), Quat::from_rotation_y(yaw), on_ground(at))
}

/// The yaw that turns +Z along `way`.
fn yaw_along(way: Vec2) -> f32 {
    way.x.atan2(way.y)
}

impl Layout {
    pub fn new() -> Self {
        puffin::profile_function!();
        let (mut layout, random) = (Self::default(), &mut Rng::with_seed(2));
        layout.palisade(random);
        layout.tents();
        layout.fireside(random);
        layout.stores(random);
        layout.wilds(random);
        layout.people();
        layout
    }

    fn add(&mut self, prop: Prop) -> usize {
        self.props.push((prop, Vec::new()));
        self.props.len() - 1
    }

    fn put(&mut self, prop: usize, pose: Affine3A) {
        self.props[prop].1.push(pose);
    }

    /// Puts a prop on the ground, which it darkens within `radius`.
    fn stand(&mut self, prop: usize, at: Vec2, yaw: f32, scale: f32, radius: f32) {
        self.put(prop, pose(at, yaw, scale));
        self.land.occupy(at, radius * scale);
    }

    fn palisade(&mut self, random: &mut Rng) {
        let stakes: Vec<_> = (0..6).map(|seed| self.add(gear::stake(seed))).collect();
        let (rail, banner, torch) =
            (self.add(gear::log(0.07)), self.add(tents::banner()), self.add(gear::torch()));
        let (mut turns, mut count, mut torches) = (GATE.0 + GATE.1, 0, Vec::new());
        while turns < GATE.0 + 1.0 - GATE.1 {
            let (at, along) = (wall(turns), (wall(turns + 0.001) - wall(turns)).normalize());
            let lean =
                Quat::from_rotation_x((random.f32() - 0.5) * 0.1) * Quat::from_rotation_y(random.f32() * TAU);
            // The near side is lower, so that it hides less of the camp.
            let height = (0.8 + 0.2 * random.f32()) * (0.88 - 0.14 * (turns * TAU).sin());
            self.put(
                stakes[random.usize(..6)],
                Affine3A::from_scale_rotation_translation(Vec3::new(1.0, height, 1.0), lean, on_ground(at)),
            );
            self.land.occupy(at, 0.35);
            for height in [0.55, 1.45].into_iter().filter(|_| count % 5 == 2) {
                let tilt = Affine3A::from_rotation_z((random.f32() - 0.5) * 0.08);
                self.put(
                    rail,
                    Affine3A::from_translation(Vec3::Y * height)
                        * pose(at + along.perp() * 0.24, yaw_along(along.perp()), 1.0)
                        * tilt,
                );
            }
            if count % 19 == 12 {
                torches.push(at + along.perp() * 1.1);
            }
            (turns, count) = (turns + 0.001 * 0.37 / wall(turns).distance(wall(turns + 0.001)), count + 1);
        }

        let (posts, gate) = ([GATE.0 - GATE.1, GATE.0 + GATE.1].map(wall), wall(GATE.0));
        let inward = (posts[1] - posts[0]).normalize().perp();
        for post in posts {
            self.stand(stakes[0], post, 0.0, 1.45, 0.4);
            self.stand(banner, post + (post - gate) * 0.6 + inward * 0.6, yaw_along(inward), 1.0, 0.1);
            torches.extend([post + inward * 1.3, post - inward * 2.2]);
        }
        let lintel = pose(gate, yaw_along(inward), 2.1);
        for height in [2.9, 3.25] {
            self.put(rail, Affine3A::from_translation(Vec3::Y * height) * lintel);
        }
        self.land.tread(
            &[Vec2::ZERO, vec2(4.5, -3.0), gate, gate - inward * 6.0, vec2(20.0, -19.0), vec2(26.0, -45.0)],
            1.4,
        );
        for foot in torches.into_iter().chain([vec2(-3.0, -4.8), vec2(6.4, 2.2)]) {
            self.stand(torch, foot, 0.0, 1.0, 0.1);
            self.blazes.push((on_ground(foot) + Vec3::Y * (gear::TORCH_M - 0.04), TORCH));
        }
    }

    fn tents(&mut self) {
        let olive = Vec3::new(0.24, 0.24, 0.15);
        let pitches = [
            (tents::pavilion(MADDER), vec2(-6.3, -6.0), 0.55, 2.5, 3.6),
            (tents::ridge_tent(CANVAS, MADDER), vec2(0.6, -8.0), -0.2, 1.9, 2.4),
            (tents::ridge_tent(olive, CANVAS), vec2(-9.4, 0.4), 1.15, 1.9, 2.4),
            (tents::ridge_tent(CANVAS, WOAD), vec2(9.2, 0.6), -0.95, 1.9, 2.4),
        ];
        for (tent, at, yaw, radius, door) in pitches {
            let (tent, ahead) = (self.add(tent), Vec2::new(f32::sin(yaw), f32::cos(yaw)));
            self.stand(tent, at, yaw, 1.0, radius);
            self.land.tread(&[at, at + ahead * door, (at + ahead * door) * 0.5, Vec2::ZERO], 0.85);
            self.blazes.push((on_ground(at + ahead * (radius - 0.9)) + Vec3::Y * 0.7, LAMP));
        }
        let tops =
            [vec3(-6.3, 4.1, -6.0), vec3(0.2, 2.5, -5.95), on_ground(wall(GATE.0 - GATE.1)) + Vec3::Y * 3.6];
        for &[from, to] in tops.array_windows() {
            let cord = self.add(living::bunting(from, to));
            self.put(cord, Affine3A::IDENTITY);
        }
    }

    fn fireside(&mut self, random: &mut Rng) {
        let (hearth, stone, bench) = (
            self.add(gear::hearth()),
            self.add(vec![(Stuff::Stone, nature::rock(40).remove(0).1.tinted(vec3(0.2, 0.2, 0.27)))]),
            self.add(gear::log(0.24)),
        );
        self.stand(hearth, Vec2::ZERO, 0.0, 1.0, 1.0);
        let tripod = self.add(living::tripod());
        self.put(tripod, pose(Vec2::ZERO, 0.2, 1.25));
        self.blazes.push((Vec3::Y * 0.05, CAMPFIRE));
        for (dye, at, yaw) in [(WOAD, vec2(-4.4, -0.9), 1.2), (MADDER * 0.7, vec2(-4.7, 0.5), 1.65)] {
            let bed = self.add(living::bedroll(dye));
            self.stand(bed, at, yaw, 1.0, 0.6);
        }
        self.land.tread(&[vec2(-3.0, 4.5), vec2(-1.4, 4.5)], 0.9);
        self.land.tread(&[vec2(-0.6, 0.3), vec2(0.6, 0.0)], 3.5);
        for i in 0..15 {
            self.put(
                stone,
                pose(
                    Vec2::from_angle(i as f32 / 15.0 * TAU) * 1.15,
                    random.f32() * TAU,
                    0.24 + random.f32() * 0.09,
                ),
            );
        }
        for turns in [0.13, 0.42, 0.7] {
            let way = Vec2::from_angle(turns * TAU);
            self.put(bench, pose(way * 2.9, yaw_along(way) + 0.1, 1.05));
            (-2..=2).for_each(|step| self.land.occupy(way * 2.9 + way.perp() * step as f32 * 0.42, 0.25));
        }
    }

    fn people(&mut self) {
        let [fair, tanned, dark] = [vec3(0.62, 0.39, 0.3), vec3(0.48, 0.27, 0.17), vec3(0.2, 0.1, 0.06)];
        let [brown, red, grey] = [vec3(0.1, 0.05, 0.025), vec3(0.36, 0.11, 0.03), vec3(0.5, 0.48, 0.45)];
        let (linen, moss) = (vec3(0.45, 0.38, 0.27), vec3(0.09, 0.14, 0.06));
        let person = |calling, [tunic, cloak, skin, hair]: [Vec3; 4], is_bearded| Person {
            calling,
            tunic,
            cloak,
            skin,
            hair,
            is_bearded,
        };
        let bench = |turns: f32, along_m: f32| Vec2::from_angle(turns * TAU).rotate(vec2(2.88, along_m));
        let (gate, guard) =
            (wall(GATE.0), person(Calling::Guard, [linen * 0.5, MADDER, tanned, brown], true));
        let cast = [
            (
                guard,
                vec![
                    (gate + vec2(-2.9, 0.5), vec2(0.0, 3.0)),
                    (gate + vec2(-0.4, 2.7), vec2(0.0, 3.0)),
                    (vec2(-3.0, -2.6), vec2(0.5, 5.0)),
                ],
            ),
            (
                person(Calling::Elder, [linen, WOAD, fair, grey], true),
                vec![(vec2(2.1, -1.3), vec2(-0.5, 2.0))],
            ),
            (
                person(Calling::Resting, [linen, moss, fair, red], false),
                vec![(bench(0.7, -0.35), Vec2::ZERO)],
            ),
            (
                person(Calling::Resting, [MADDER, linen * 0.6, dark, brown * 0.3], false),
                vec![(bench(0.42, 0.3), Vec2::ZERO)],
            ),
        ];
        for (person, places) in cast {
            let prop = self.add(person.prop());
            places
                .into_iter()
                .for_each(|(at, toward)| self.put(prop, pose(at, yaw_along(toward - at), 1.08)));
        }
    }

    fn stores(&mut self, random: &mut Rng) {
        let [barrel, chest, sack] =
            [gear::barrel(), gear::chest(), living::sack()].map(|prop| self.add(prop));
        let piles = [
            vec2(4.3, -8.2),
            vec2(-10.2, -3.6),
            vec2(10.6, -3.0),
            vec2(-2.4, -9.3),
            vec2(8.6, 3.9),
            vec2(-8.2, 3.9),
        ];
        for pile in piles {
            for item in 0..5 {
                let at = pile + Vec2::from_angle(item as f32 * 2.4 + pile.x) * (item as f32).sqrt() * 0.68;
                let prop = [chest, barrel, barrel, sack, sack][(item + usize::from(pile.x > 5.0)) % 5];
                self.stand(prop, at, random.f32() * TAU, 0.9 + random.f32() * 0.2, 0.4);
            }
        }
        self.put(chest, Affine3A::from_translation(Vec3::Y * 0.8) * pose(piles[0], 0.5, 0.75));
        for (prop, at) in [(sack, vec2(-4.6, 5.7)), (chest, vec2(-6.6, -1.9))] {
            self.put(prop, pose(at, 0.6, 0.6));
            self.dropped.push(on_ground(at));
        }
        let (table, forge) = (vec2(-5.2, 2.7), vec2(7.6, -3.0));
        self.blazes.push((pose(table, 0.3, 1.0).transform_point3(vec3(0.1, 1.0, 0.0)), CANDLE));
        self.blazes.push((on_ground(forge) + living::COALS, FORGE));
        let furniture = [
            (gear::wagon(), vec2(4.1, 4.2), -1.75, 1.2),
            ([gear::table(), living::supper()].concat(), table, 0.3, 0.7),
            (living::forge(), forge, -0.9, 0.8),
            (gear::weapon_rack(), vec2(6.2, -6.9), -0.25, 0.5),
        ];
        for (prop, at, yaw, radius) in furniture {
            let prop = self.add(prop);
            self.stand(prop, at, yaw, 1.0, radius);
            self.land.tread(&[at, Vec2::ZERO], 0.9);
        }
        let (firewood, stack) = (self.add(gear::log(0.2)), vec2(3.6, -6.0));
        for (row, place) in (0..4).flat_map(|row| (0..5 - row).map(move |place| (row as f32, place as f32))) {
            let slot = Vec3::new(random.f32() * 0.25, row * 0.35, (place + row * 0.5 - 2.0) * 0.41);
            self.put(firewood, pose(stack, 1.0, 0.6) * Affine3A::from_translation(slot));
        }
        self.land.occupy(stack, 0.7);
    }

    fn wilds(&mut self, random: &mut Rng) {
        let firs: Vec<_> = (0..4).map(|seed| self.add(nature::fir(seed))).collect();
        let rocks: Vec<_> = (0..4).map(|seed| self.add(nature::rock(seed))).collect();
        let mossy: Vec<_> = (0..4).map(|seed| self.add(nature::mossy_rock(seed))).collect();
        let bushes: Vec<_> =
            (0..4).map(|seed| self.add(vec![(Stuff::Shrub, nature::bush(seed).remove(0).1)])).collect();
        let spot = |random: &mut Rng, reach: f32| {
            (vec2(random.f32(), random.f32()) * 2.0 - 1.0) * reach + WALL_CENTER
        };
        for (at, scale) in [
            (vec2(-13.4, 6.2), 1.7),
            (vec2(-11.6, 8.0), 1.0),
            (vec2(13.6, 5.6), 1.4),
            (vec2(12.0, 7.6), 0.8),
            (vec2(15.6, -8.0), 1.5),
        ] {
            self.stand(mossy[random.usize(..4)], at, random.f32() * TAU, scale, 0.9);
        }
        for _ in 0..520 {
            let at = spot(random, 40.0);
            // Not in front, where they would hide the camp, and thin toward the sun, which they would hide too.
            let hides = at.y > -2.0 && at.y < 20.0 && at.x.abs() < 17.0;
            let shades = at.x < -8.0 && (at.y - at.x * 0.45).abs() < 9.0 && random.f32() < 0.85;
            if !is_inside(at)
                && !hides
                && !shades
                && self.land.clearance(at) > 1.6
                && self.land.wear(at) == 0.0
            {
                self.stand(firs[random.usize(..4)], at, random.f32() * TAU, 0.65 + random.f32() * 0.55, 1.1);
            }
        }
        for _ in 0..620 {
            let (at, size, yaw) = (spot(random, 26.0), random.f32().powi(3), random.f32() * TAU);
            let (clearance, sheltered) = (self.land.clearance(at), is_inside(at));
            if clearance > 0.1
                && self.land.wear(at) < 0.05
                && (!sheltered || (clearance < 0.9 && !is_inside(WALL_CENTER + (at - WALL_CENTER) * 1.12)))
            {
                let (prop, scale) = if random.f32() < 0.62 {
                    (&bushes, 0.7 + size)
                } else {
                    (
                        if size > 0.15 { &mossy } else { &rocks },
                        0.25 + size * if sheltered { 0.3 } else { 0.9 },
                    )
                };
                self.stand(prop[random.usize(..4)], at, yaw, scale, 0.55);
            }
        }
        for _ in 0..1500 {
            let at = spot(random, 15.0);
            if self.land.wear(at) > 0.3 && field(at * 0.6, 9) > 0.48 {
                self.put(
                    rocks[random.usize(..4)],
                    pose(at, random.f32() * TAU, 0.05 + random.f32().powi(4) * 0.14),
                );
            }
        }
    }
}
