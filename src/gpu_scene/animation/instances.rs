//! Poses animated instances on the job pool, at the time of the view.

use std::sync::Arc;

use glam::{Affine3A, Vec3A};
use slotmap::SecondaryMap;

use crate::asset::rig::{Rig, Skeleton, Socket};
use crate::asset::{Light, Material, MeshLayout};
use crate::gpu_scene::materials::Features;
use crate::gpu_scene::residency::Residency;
use crate::jobs::JobPool;
use crate::world::{
    AnimatedChange, AnimatedDesc, AnimatedHandle, AnimatedPart, ClipLayer, InstanceHandle, LightHandle,
    MaterialHandle,
};

/// About the least work that is worth a job, in nodes.
const NODES_PER_JOB: usize = 1024;

pub struct AnimatedInstance {
    pub rig: Arc<Rig>,
    pub parts: Vec<AnimatedPart>,
    pub(super) transform: Affine3A,
    layers: Vec<ClipLayer>,
    /// Of each part.
    pub(super) layouts: Vec<Arc<MeshLayout>>,
    pub(super) lights: Vec<(u32, LightHandle, Light)>,
    pub(super) materials: Vec<(u32, MaterialHandle, Material, Features)>,
    pub(super) values: Vec<f32>,
    pub(super) skeleton: Skeleton,
    /// `None` after a change by the game.
    posed_at_s: Option<f64>,
    /// Whether the scene's tables have yet to follow.
    pub(super) has_moved: bool,
}

impl AnimatedInstance {
    fn new(
        AnimatedDesc { rig, parts, transform, layers, lights, materials }: AnimatedDesc,
        residency: &Residency,
    ) -> Self {
        // A material keeps every feature that a clip could turn on, so that it waits for no pipeline in mid-play. But it is
        // glass only while it transmits, since glass casts no shadow.
        let with_features = |(number, handle, material): (u32, MaterialHandle, Material)| {
            let mut driven = material.clone();
            rig.drive_material(number, &mut driven, &vec![0.5; rig.rest.len()]);
            (number, handle, material, Features::of(&driven) - Features::TRANSMISSION)
        };
        Self {
            materials: materials.into_iter().map(with_features).collect(),
            layouts: parts
                .iter()
                .map(|animated_part| residency.mesh(animated_part.mesh).layout.clone())
                .collect(),
            rig,
            parts,
            transform,
            layers,
            lights,
            values: Vec::new(),
            skeleton: Skeleton::default(),
            posed_at_s: None,
            has_moved: false,
        }
    }

    /// With `None`, it is at rest. `scratch` is only for its memory.
    fn pose(&mut self, time_s: Option<f64>, scratch: &mut Vec<f32>) {
        ClipLayer::evaluate(
            if time_s.is_some() { &self.layers } else { &[] },
            &self.rig,
            time_s.unwrap_or(0.0),
            scratch,
        );
        if self.posed_at_s.replace(time_s.unwrap_or(f64::MIN)).is_some() && *scratch == self.values {
            return;
        }
        std::mem::swap(&mut self.values, scratch);
        self.rig.solve(&self.values, &mut self.skeleton);
        for (animated_part, layout) in self.parts.iter_mut().zip(&self.layouts) {
            let placed = self.rig.place(&animated_part.binding, layout, &self.values, &self.skeleton);
            animated_part.placed = placed.filter(|it| (self.transform * it.0).is_finite());
        }
        self.has_moved = true;
    }
}

/// A skinned part, as it is posed.
pub struct PosedSkin<'a> {
    pub part: InstanceHandle,
    pub transform: Affine3A,
    /// Each takes the mesh at rest into the space of `transform`.
    pub joints: &'a [Affine3A],
    /// Each joint that has a say, with the centre and the half size of the box around its vertices.
    pub boxes: &'a [(u32, [Vec3A; 2])],
}

#[derive(Default)]
pub struct AnimatedInstances {
    /// The view's clock.
    pub time_s: f64,
    pub(super) all: SecondaryMap<AnimatedHandle, Box<AnimatedInstance>>,
}

impl AnimatedInstances {
    pub fn apply(&mut self, handle: AnimatedHandle, change: AnimatedChange, residency: &Residency) {
        match (change, self.all.get_mut(handle)) {
            (AnimatedChange::Add(desc), _) => {
                _ = self.all.insert(handle, AnimatedInstance::new(*desc, residency).into())
            }
            (AnimatedChange::Move(transform), Some(animated)) => {
                (animated.transform, animated.posed_at_s) = (transform, None)
            }
            (AnimatedChange::Play(layers), Some(animated)) => {
                (animated.layers, animated.posed_at_s) = (layers, None)
            }
            (AnimatedChange::SetMaterialOf(part, material), Some(animated)) => animated
                .parts
                .iter_mut()
                .filter(|animated_part| animated_part.handle == part)
                .for_each(|animated_part| animated_part.material = material),
            _ => _ = self.all.remove(handle),
        }
    }

    pub fn skins(&self) -> impl Iterator<Item = PosedSkin<'_>> {
        self.all.values().flat_map(|animated| {
            animated.parts.iter().zip(&animated.layouts).filter_map(|(part, layout)| {
                let (joints, motion) =
                    (animated.skeleton.joints.get(part.binding.skin? as usize)?, layout.motion.as_ref()?);
                Some(PosedSkin {
                    part: part.handle,
                    transform: animated.transform,
                    joints,
                    boxes: &motion.joints,
                })
            })
        })
    }

    pub fn transform(&self, handle: AnimatedHandle) -> Option<Affine3A> {
        self.all.get(handle).map(|animated| animated.transform)
    }

    /// Its place in the world, and that of one of its nodes in it.
    pub fn find(&self, handle: AnimatedHandle, node: Option<u32>) -> Option<[Affine3A; 2]> {
        let animated = self.all.get(handle)?;
        Some([animated.transform, animated.skeleton.find(&Socket { node, offset: Affine3A::IDENTITY }).0])
    }

    /// Moves one that has been posed already.
    pub fn carry(&mut self, handle: AnimatedHandle, transform: Affine3A) {
        self.all.get_mut(handle).into_iter().for_each(|it| (it.transform, it.has_moved) = (transform, true));
    }

    /// Brings every animated instance to the time, or unless it `plays` to rest.
    pub fn pose(&mut self, pool: &JobPool, plays: bool) {
        puffin::profile_function!();
        let time_s = plays.then_some(self.time_s);
        let is_due = |animated: &&mut Box<AnimatedInstance>| {
            animated
                .posed_at_s
                .is_none_or(|then| then != time_s.unwrap_or(f64::MIN) && !animated.layers.is_empty())
        };
        let mut due = Vec::from_iter(self.all.values_mut().filter(is_due));
        let pose = |animation: &mut [&mut Box<AnimatedInstance>]| {
            let mut scratch = Vec::new();
            animation.iter_mut().for_each(|animated| animated.pose(time_s, &mut scratch));
        };
        match due.iter().map(|animated| animated.rig.nodes.len()).sum::<usize>() / NODES_PER_JOB {
            ..2 => pose(&mut due),
            jobs => {
                let shares = due.len().div_ceil(jobs);
                pool.scope(|scope| {
                    due.chunks_mut(shares)
                        .for_each(|fraction| _ = scope.spawn("pose", move || pose(fraction)))
                })
            }
        }
    }
}
