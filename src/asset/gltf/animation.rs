//! Animations to clips. Every channel is read as `KHR_animation_pointer` would name it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::document::Document;
use super::materials::{Materials, TEXTURES, TRANSFORM_PARTS, transform_slots};
use super::nodes::Flat;
use super::pointer::{Pointer, VISIBILITY, pointer};
use super::schema::{Animation, Sampler};
use super::shared::{Outcome, warn};
use super::skeleton_builder::{MAX_FLOATS, SkeletonBuilder};
use crate::asset::model::Model;
use crate::asset::rig::{
    Animated, Clip, Interpolation, NODE_SLOTS, Property, PropertyOwner, ROTATION, SCALE, TRANSLATION, Track,
    VISIBLE,
};

/// What a channel's pointer leads to.
enum Found {
    Slots(Range<u32>),
    /// Something that this scene does not show, or that has no effect here.
    Unused,
    Unknown,
}

pub struct Animator<'a> {
    document: &'a Document,
    materials: &'a Materials,
    flat: &'a Flat,
    builder: &'a mut SkeletonBuilder,
    model: &'a mut Model,
    properties: FxHashMap<(PropertyOwner, String), Range<u32>>,
    /// Where each accessor is in the keys, as times and as values. `None` if it holds what is not finite.
    keys: FxHashMap<(usize, bool), Option<Range<u32>>>,
}

impl<'a> Animator<'a> {
    /// Adds the file's clips to the rig.
    pub fn run(
        document: &'a Document,
        materials: &'a Materials,
        flat: &'a Flat,
        builder: &'a mut SkeletonBuilder,
        model: &'a mut Model,
    ) -> Outcome<()> {
        puffin::profile_function!();
        let mut animator = Self {
            document,
            materials,
            flat,
            builder,
            model,
            properties: Default::default(),
            keys: Default::default(),
        };
        for (index, animation) in document.root.animations.iter().enumerate() {
            let clip = animator.clip(animation).map_err(|cause| format!("animation {index}: {cause}"))?;
            animator.builder.rig.clips.push(clip);
        }
        animator.builder.rig.properties.sort_by_key(|property| property.subject);
        Ok(())
    }

    fn clip(&mut self, animation: &Animation) -> Outcome<Clip> {
        let mut clip = Clip { name: animation.name.clone().unwrap_or_default(), ..Clip::default() };
        for channel in &animation.channels {
            let (sampler, pointer) =
                (animation.samplers.get(channel.sampler.value()), pointer(&channel.target));
            // Even a channel that this scene has no use for counts toward the length.
            let times = sampler.map(|sampler| self.keys(sampler.input, true)).transpose()?.flatten();
            if let Some(last) = times.and_then(|mut times| times.next_back()) {
                clip.duration_s = clip.duration_s.max(self.builder.rig.keys[last as usize]);
            }
            let track =
                match Pointer::parse(&pointer).map_or(Ok(Found::Unknown), |pointer| self.find(pointer))? {
                    Found::Slots(slots) if let Some(sampler) = sampler => {
                        self.track(sampler, slots)?.ok_or("its keys do not fit it, or are not finite")
                    }
                    Found::Slots(_) => Err("its sampler does not exist"),
                    Found::Unused => continue,
                    Found::Unknown => Err("that cannot be animated"),
                };
            match track {
                Ok(track) => clip.tracks.push(track),
                Err(cause) if self.model.warnings.len() < 100 => warn(
                    &mut self.model.warnings,
                    format!("the animation of '{pointer}' is ignored: {cause}"),
                ),
                Err(_) => {}
            }
        }
        clip.tracks.sort_by_key(|track| track.times.start);
        Ok(clip)
    }

    fn track(&mut self, sampler: &Sampler, slots: Range<u32>) -> Outcome<Option<Track>> {
        let (Some(times), Some(values)) =
            (self.keys(sampler.input, true)?, self.keys(sampler.output, false)?)
        else {
            return Ok(None);
        };
        let interpolation = match sampler.interpolation.as_deref() {
            Some("STEP") => Interpolation::Step,
            Some("CUBICSPLINE") => Interpolation::Cubic,
            _ => Interpolation::Linear,
        };
        let first = slots.start as usize;
        let is_rotation = first < self.builder.rig.nodes.len() * NODE_SLOTS && first % NODE_SLOTS == ROTATION;
        let track = Track { slots, times, values: values.start, interpolation, is_rotation };
        Ok((!values.is_empty() && track.value_count() == values.len()).then_some(track))
    }

    fn keys(&mut self, accessor: usize, are_times: bool) -> Outcome<Option<Range<u32>>> {
        if let Some(known) = self.keys.get(&(accessor, are_times)) {
            return Ok(known.clone());
        }
        let (mut numbers, keys) = (self.document.numbers(accessor)?, &mut self.builder.rig.keys);
        let are_finite = numbers.iter().all(|number| number.is_finite());
        if are_times && are_finite && !numbers.is_sorted() {
            warn(
                &mut self.model.warnings,
                "an animation has keys that go back in time, which wait for those before".into(),
            );
            (1..numbers.len()).for_each(|index| numbers[index] = numbers[index].max(numbers[index - 1]));
        }
        if keys.len() + numbers.len() > MAX_FLOATS {
            return Err("the file has more than 1 GiB of keys".into());
        }
        let range = are_finite.then(|| keys.len() as u32..(keys.len() + numbers.len()) as u32);
        keys.extend(numbers.into_iter().filter(|_| are_finite));
        self.keys.insert((accessor, are_times), range.clone());
        Ok(range)
    }

    fn find(&mut self, Pointer { list, index, path }: Pointer) -> Outcome<Found> {
        // A light or a camera may be at several nodes.
        let users = |all: &[usize]| Vec::from_iter((0..).zip(all).filter(|it| *it.1 == index).map(|it| it.0));
        match list {
            "nodes" => {
                Ok(self.builder.number(index).map_or(Found::Unused, |node| self.of_node(node as usize, path)))
            }
            "materials" => self.of_material(index, path),
            // The picture's size sets these.
            "cameras" if path.ends_with("/aspectRatio") || path.ends_with("/xmag") => Ok(Found::Unused),
            "cameras" => {
                let users = users(&self.flat.cameras);
                let Some(&first) = users.first() else { return Ok(Found::Unused) };
                self.of_field(
                    users.into_iter().map(PropertyOwner::Camera),
                    self.model.cameras[first as usize],
                    path,
                )
            }
            _ => {
                let users = users(&self.flat.lights);
                let Some(&first) = users.first() else { return Ok(Found::Unused) };
                self.of_field(
                    users.into_iter().map(PropertyOwner::Light),
                    self.model.lights[first as usize],
                    path,
                )
            }
        }
    }

    fn of_node(&self, node: usize, path: &str) -> Found {
        let mut weights = self.builder.rig.nodes[node].weights.clone();
        let (first, width) = match path {
            "/translation" => (TRANSLATION, 3),
            "/rotation" => (ROTATION, 4),
            "/scale" => (SCALE, 3),
            VISIBILITY => (VISIBLE, 1),
            "/weights" if !weights.is_empty() => return Found::Slots(weights),
            _ => {
                let one = path.strip_prefix("/weights/").and_then(|index| weights.nth(index.parse().ok()?));
                return one.map_or(Found::Unknown, |slot| Found::Slots(slot..slot + 1));
            }
        };
        let first = (node * NODE_SLOTS + first) as u32;
        Found::Slots(first..first + width)
    }

    fn of_material(&mut self, index: usize, path: &str) -> Outcome<Found> {
        let users = self.materials.numbers(index);
        let Some(&first) = users.first() else { return Ok(Found::Unused) };
        let Some((texture, part)) = path.split_once("/extensions/KHR_texture_transform/") else {
            return self.of_field(
                users.into_iter().map(PropertyOwner::Material),
                self.model.materials[first as usize].0.clone(),
                path,
            );
        };
        let channels = TEXTURES.iter().filter(|known| known.0 == texture).map(|known| known.1 as u32);
        let subjects =
            channels.flat_map(|channel| users.iter().map(move |&user| PropertyOwner::Map(user, channel)));
        let (reference, part) = (
            self.document.root.materials[index].pointer(texture),
            TRANSFORM_PARTS.into_iter().find(|known| known.0 == part),
        );
        let Some((reference, (_, part))) = reference.zip(part) else { return Ok(Found::Unknown) };
        Ok(match self.add_property(subjects, "", &transform_slots(reference))? {
            Found::Slots(all) => Found::Slots(all.start + part.start as u32..all.start + part.end as u32),
            other => other,
        })
    }

    fn of_field(
        &mut self,
        subjects: impl Iterator<Item = PropertyOwner>,
        mut first: impl Animated,
        path: &str,
    ) -> Outcome<Found> {
        match first.field(path) {
            Some(([], _)) => Ok(Found::Unused),
            Some((numbers, unit)) => {
                self.add_property(subjects, path, &Vec::from_iter(numbers.iter().map(|number| number / unit)))
            }
            None => Ok(Found::Unknown),
        }
    }

    /// The subjects share its slots.
    fn add_property(
        &mut self,
        subjects: impl Iterator<Item = PropertyOwner>,
        path: &str,
        rest: &[f32],
    ) -> Outcome<Found> {
        let mut subjects = subjects.peekable();
        let Some(key) = subjects.peek().map(|&first| (first, path.to_owned())) else {
            return Ok(Found::Unknown);
        };
        if !self.properties.contains_key(&key) {
            let slots = self.builder.add_slots(rest.iter().copied())?;
            self.builder.rig.properties.extend(subjects.map(|subject| Property {
                subject,
                path: path.into(),
                slots: slots.clone(),
            }));
            self.properties.insert(key.clone(), slots);
        }
        Ok(Found::Slots(self.properties[&key].clone()))
    }
}
