//! Joins the simulation to a renderer: snapshots come in, and the player's orders go out.

use std::sync::Arc;
use std::time::Instant;

use crossbeam_channel::Sender;
use emberline::glam::{Vec2, Vec3, Vec3Swizzles, vec3};
use emberline::{Camera, Exposure, Hit, Later, Renderer, RendererBuilder, Result, Translator, View, World};
use parking_lot::Mutex;

use crate::art::{self, Art};
use crate::fog_of_war::FogOfWar;
use crate::gait::Gait;
use crate::minimap::{MAP_LAYER, Minimap};
use crate::sim::{self, HERO, Orders, TICK_S, Unit};
use crate::walls::{self, FadingWall};

const TO_EYE: Vec3 = vec3(14.0, 19.0, 14.0);

#[derive(Clone, Copy, Default)]
pub struct Input {
    /// To the right and down the screen.
    pub walk: Vec2,
    pub pointer: Vec2,
    pub casts: bool,
}

pub struct Client {
    pub renderer: Renderer,
    pub view: View,
    world: World,
    translator: Translator<Unit>,
    gait: Gait,
    hero: Vec3,
    minimap: Minimap,
    fog: FogOfWar,
    walls: Vec<FadingWall>,
    orders: Sender<Orders>,
    health: Arc<Mutex<f32>>,
    start: Instant,
    pick: Option<Later<Option<Hit>>>,
    hit: Option<Hit>,
}

fn view_of(hero: Vec3) -> View {
    View::new(Camera::look_at(hero + TO_EYE, hero + Vec3::Y).fov_degrees(26.0))
        .exposure(Exposure::Fixed(1.6))
        .layers(!MAP_LAYER)
}

impl Client {
    pub fn start(builder: RendererBuilder) -> Result<Self> {
        let (mut world, view) = (World::new(), view_of(Vec3::ZERO));
        let mut renderer = builder.build(&mut world)?;
        renderer.set_gpu_timings(false);
        let (art, gait) = Art::load(&mut world)?;
        art::add_rooms(&mut world)?;
        let (minimap, fog, walls) =
            (Minimap::new(&mut world)?, FogOfWar::new(&mut world)?, walls::build(&mut world)?);
        world.set_player(Vec3::ZERO)?;
        world.wait_for_rooms()?;
        world.commit();
        renderer.settle(&view)?;

        let (translator, feed) = Translator::new(move |unit| art.figure(unit));
        let ((orders, inbox), start, health) =
            (crossbeam_channel::unbounded(), Instant::now(), Arc::new(Mutex::new(1.0)));
        let heros_health = health.clone();
        std::thread::spawn(move || {
            sim::run(start, inbox, |time_s, units| {
                *heros_health.lock() = units[0].health;
                feed.publish(time_s, units.iter().map(|unit| (unit.id, *unit)).collect())
            })
        });
        Ok(Self {
            renderer,
            view,
            world,
            translator,
            gait,
            hero: Vec3::ZERO,
            minimap,
            fog,
            walls,
            orders,
            health,
            start,
            pick: None,
            hit: None,
        })
    }

    pub fn frame(&mut self, input: Input) -> Result<()> {
        // The simulation publishes a tick ahead of the clock, so there are always two to mix.
        let time_s = (self.start.elapsed().as_secs_f64() - TICK_S / 2.0).max(0.0);
        self.translator.update(&mut self.world, &self.renderer, time_s)?;
        let hero = self.translator.transform(HERO).map_or(Vec3::ZERO, |it| it.translation.into());
        let step_s = (time_s - self.view.time_s) as f32;
        self.view = view_of(hero).time_s(time_s);
        self.world.set_player(hero)?;
        if let Some(instance) = self.translator.instance(HERO).filter(|_| step_s > 0.0) {
            self.gait.follow(
                &mut self.world,
                instance,
                std::mem::replace(&mut self.hero, hero).distance(hero) / step_s,
                time_s,
            )?;
        }
        self.fog.reveal(&mut self.world, hero.xz())?;
        self.walls
            .iter_mut()
            .try_for_each(|wall| wall.follow(&mut self.world, hero.xz(), TO_EYE.xz().normalize(), step_s))?;
        let mut hud = art::hud(*self.health.lock());
        self.minimap.follow(&mut self.world, hero, &mut hud)?;
        self.world.set_ui(hud)?;
        self.world.commit();
        self.steer(input);
        self.renderer.draw(&self.view).map(drop)
    }

    /// The way to a place on the floor, as [`Input::walk`] has it.
    pub fn way_to(&self, place: Vec2) -> Vec2 {
        Vec2::from_angle(TO_EYE.x.atan2(TO_EYE.z)).rotate(place - self.hero.xz())
    }

    /// What is under the pointer is known a frame or two late, and nothing waits for it.
    fn steer(&mut self, input: Input) {
        if let Some(answer) = self.pick.as_ref().and_then(Later::get) {
            (self.hit, self.pick) = (*answer, None);
        }
        self.pick.get_or_insert_with(|| self.renderer.pick(input.pointer));
        let _ = self.orders.send(Orders {
            walk: Vec2::from_angle(-TO_EYE.x.atan2(TO_EYE.z)).rotate(input.walk),
            cast_at: self.hit.filter(|_| input.casts).map(|hit| hit.position.xz()),
            target: self.hit.and_then(|hit| self.translator.unit_of(hit.instance?)),
        });
    }
}
