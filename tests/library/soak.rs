//! Random play in rounds, after each of which the world is as it was. `EMBERLINE_THOROUGH` makes it 10,000 frames.

use emberline::glam::{Affine3A, Vec2, Vec3, Vec4};
use emberline::*;
use fastrand::Rng;

use crate::attachments::walker;
use crate::recovery::furnish;
use crate::studio::*;
use crate::workshop::{Workshop, until};

type Undo = Box<dyn FnOnce(&mut World) -> Result<()>>;

struct Soak {
    studio: Studio,
    workshop: Workshop,
    random: Rng,
    walker: ModelHandle,
    /// Read from a file that is being watched.
    panel: ModelHandle,
    spawned: Vec<(Option<InstanceHandle>, Undo)>,
}

impl Soak {
    fn point(&mut self) -> Vec3 {
        Vec3::from_array([(); 3].map(|()| self.random.f32() * 4.0 - 2.0))
    }

    fn spawn(&mut self) -> Result<(Option<InstanceHandle>, Undo)> {
        let (point, color) = (self.point(), self.point().abs() / 2.0);
        let (place, world) = (at(point.x, point.y, point.z, 0.4), &mut self.studio.world);
        let edge = 1 << self.random.u32(..8);
        let texture = world.add_texture(Texture::from_rgba8(
            edge,
            edge,
            vec![200; (edge * edge * 4) as usize],
            ColorSpace::Srgb,
        )?);
        let alpha = [Alpha::Opaque, Alpha::Mask(0.5), Alpha::Blend][self.random.usize(..3)];
        let material =
            world.add_material(Material::new(color).alpha(alpha).map(Channel::BaseColor, texture))?;
        let (instance, undo): (_, Undo) = match self.random.u8(..6) {
            0 => {
                let light =
                    world.add_light(Light::point(point, 2.0).range_m(4.0).shadow_priority(color.x))?;
                (None, Box::new(move |world| world.remove_light(light)))
            }
            1 => {
                let decal = world.add_decal(Decal::new(material, place))?;
                (None, Box::new(move |world| world.remove_decal(decal)))
            }
            2 => {
                let kind = world.add_particle_type(ParticleType::new(material).elasticity(0.5))?;
                let emitter = world.add_emitter(Emitter::stream(kind, 50.0, place))?;
                (
                    None,
                    Box::new(move |world| {
                        world.remove_emitter(emitter).and(world.remove_particle_type(kind))
                    }),
                )
            }
            3 => {
                let instance = world.add_model_instance(self.walker, place)?;
                world.play(instance, Playback::clip(0))?;
                if let Some(child) = self.spawned.iter().find_map(|it| it.0) {
                    world.attach(child, instance, "hip")?;
                }
                (Some(instance), Box::new(move |world| world.remove_instance(instance)))
            }
            4 => {
                let instance = world.add_model_instance(self.panel, place)?;
                (Some(instance), Box::new(move |world| world.remove_instance(instance)))
            }
            _ => {
                let mesh = world.add_mesh(square());
                let instance = world.add_instance(mesh, material, place)?;
                (
                    Some(instance),
                    Box::new(move |world| world.remove_instance(instance).and(world.remove_mesh(mesh))),
                )
            }
        };
        Ok((
            instance,
            Box::new(move |world| {
                undo(world).and(world.remove_material(material)).and(world.remove_texture(texture))
            }),
        ))
    }

    fn act(&mut self) -> Result<()> {
        let (point, some) = (self.point(), self.random.usize(..self.spawned.len().max(1)));
        let (instance, share) = (self.spawned.get(some).and_then(|it| it.0), point.abs() / 2.0);
        let (view, (world, renderer)) = (self.studio.view, self.studio.both());
        match (self.random.u8(..40), instance) {
            (0..10, _) if self.spawned.len() < 24 => self.spawn().map(|it| self.spawned.push(it)),
            (0..17, _) if !self.spawned.is_empty() => self.spawned.swap_remove(some).1(world),
            (17..24, Some(instance)) => world.set_transform(instance, Affine3A::from_translation(point)),
            (24..29, Some(instance)) => {
                let outline = (point.y > 0.0).then_some(Vec4::ONE);
                world.set_look(instance, Look::default().tint(share).opacity(share.x).outline(outline))
            }
            (29..32, _) => renderer.resize(self.random.u32(..70), self.random.u32(1..50)),
            (32, _) => {
                self.workshop.paint("chequer.png", 1 << self.random.u32(2..7), |x, _| [x as u8; 3]);
                Ok(())
            }
            (33, _) => world.set_model(self.walker, &walker()),
            (34, _) => renderer.draw_texture(&view, 16, 16).and_then(|_map| renderer.draw(&view).map(drop)),
            (35..38, _) => {
                let _hit = renderer.pick(Vec2::ONE);
                renderer.draw(&view).map(drop)
            }
            _ => {
                self.studio.view.camera = Camera::look_at(point + Vec3::Z * 5.0, Vec3::ZERO);
                Ok(())
            }
        }
    }

    /// Returns how many assets were reloaded.
    fn play(&mut self, frames: u32, mut choices: Rng) -> Result<usize> {
        let (mut drawn, mut reloads) = (0, 0);
        for step in 0.. {
            (0..2).try_for_each(|_| self.act())?;
            if step % 25 == 0 && step < frames {
                let all = self.studio.renderer().settings().describe();
                let setting =
                    choices.choice(Vec::from_iter(all.iter().filter(|it| it.accepts.contains('|')))).unwrap();
                self.studio
                    .set(setting.key, choices.choice(Vec::from_iter(setting.accepts.split('|'))).unwrap());
            }
            let (view, (world, renderer)) = (self.studio.tick().view, self.studio.both());
            reloads += world.reload_changed().len();
            world.commit();
            let was_drawn = renderer.draw(&view)?;
            if !was_drawn {
                renderer.resize(40, 30).and_then(|()| renderer.settle(&view))?;
            }
            drawn += u32::from(was_drawn);
            if drawn == frames {
                break;
            }
        }
        Ok(reloads)
    }
}

#[test]
fn random_play_gives_no_message_and_leaves_no_memory_and_no_trace() {
    let (rounds, frames) = if std::env::var_os("EMBERLINE_THOROUGH").is_some() { (40, 250) } else { (4, 60) };
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    furnish(&mut studio, &workshop);
    // Probes come on by chance alone, since validating their captures takes longer than all else together.
    studio.set("decals", "on").set("ssao", "on").set("probes", "off");
    let (settings, view, first) = (studio.renderer().settings().clone(), studio.view, studio.display());
    let [walker, panel] = [walker(), Model::load(workshop.path("panel.gltf")).unwrap()]
        .map(|it| studio.world.add_model(&it).unwrap());
    let mut soak = Soak { studio, workshop, random: Rng::with_seed(11), walker, panel, spawned: Vec::new() };
    let (mut held, mut reloads) = (Vec::new(), 0);
    for round in 0..rounds {
        // Settings come round again, since each new one keeps its pipelines.
        reloads += soak.play(frames, Rng::with_seed(round % (rounds / 4))).unwrap();
        let Soak { studio, spawned, workshop, .. } = &mut soak;
        spawned.drain(..).for_each(|it| it.1(&mut studio.world).unwrap());
        workshop.paint("chequer.png", 4, |_, _| [0; 3]);
        until(|| !studio.world.reload_changed().is_empty());
        studio.view = view;
        studio.renderer().set_settings(settings.clone()).unwrap();
        studio.renderer().resize(EDGE, EDGE).and_then(|()| studio.renderer().restart()).unwrap();
        (0..4).for_each(|_| _ = studio.live());
        assert!(studio.display().distance(&first) < 0.01, "after round {round}");
        held.push(studio.renderer().allocated_bytes());
        println!("round {round}: {} KiB on the device, {reloads} reloads", held[round as usize] >> 10);
    }
    // Tables keep the room that they once needed, which the first rounds settle.
    let (early, late) = held.split_at(held.len() / 2);
    assert!(*late.iter().max().unwrap() <= early.iter().max().unwrap() * 101 / 100, "{held:?}");
}
