//! Poses animated instances on the job pool, at the time of the view.

use std::sync::Arc;

use glam::{Affine3A, UVec2, Vec3A};
use slotmap::SecondaryMap;

use super::wakefulness::Watchers;
use crate::asset::rig::{Rig, Skeleton, Socket};
use crate::asset::{Bounds, Light, Material, MeshLayout};
use crate::gpu_scene::materials::Features;
use crate::gpu_scene::residency::Residency;
use crate::gpu_scene::shown::Kinds;
use crate::jobs::JobPool;
use crate::world::animation::{Goal, PoseScratch, goal};
use crate::world::terrain::Terrain;
use crate::world::{
    AnimatedChange, AnimatedDesc, AnimatedHandle, AnimatedPart, ClipLayer, InstanceHandle, LightHandle,
    MaterialHandle, View,
};

/// About the least work that is worth a job, in nodes.
const NODES_PER_JOB: usize = 1024;
/// A character that no view can see is posed only this often, in case its clip takes it into one.
const DOZE_S: f64 = 0.5;

pub struct AnimatedInstance {
    pub rig: Arc<Rig>,
    pub parts: Vec<AnimatedPart>,
    pub(super) transform: Affine3A,
    layers: Vec<ClipLayer>,
    goals: Vec<Goal>,
    /// Of each part.
    pub(super) layouts: Vec<Arc<MeshLayout>>,
    pub(super) lights: Vec<(u32, LightHandle, Light)>,
    pub(super) materials: Vec<(u32, MaterialHandle, Material, Features)>,
    pub(super) values: Vec<f32>,
    pub(super) skeleton: Skeleton,
    /// For each part, the nodes at the ends of its cloth's capsules, and their radii.
    pub(super) capsules: Vec<Vec<([u32; 2], f32)>>,
    kinds: Kinds,
    /// Around its parts, in the model.
    bounds: Bounds,
    /// `None` until it has been.
    posed_at_s: Option<f64>,
    /// Whether the game has changed it since.
    is_stale: bool,
    /// Whether the scene's tables have yet to follow.
    pub(super) has_moved: bool,
}

impl AnimatedInstance {
    fn new(
        AnimatedDesc { rig, parts, transform, layers, goals, lights, materials }: AnimatedDesc,
        residency: &Residency,
    ) -> Self {
        // A material keeps every feature that a clip could turn on, so that it waits for no pipeline in mid-play. But it is
        // glass only while it transmits, since glass casts no shadow.
        let with_features = |(number, handle, material): (u32, MaterialHandle, Material)| {
            let mut driven = material.clone();
            rig.drive_material(number, &mut driven, &vec![0.5; rig.rest.len()]);
            (number, handle, material, Features::of(&driven) - Features::TRANSMISSION)
        };
        let layouts = Vec::from_iter(
            parts.iter().map(|animated_part| residency.mesh(animated_part.mesh).layout.clone()),
        );
        let capsules = layouts.iter().map(|layout| {
            let all = layout.motion.iter().flat_map(|it| &it.cloth).flat_map(|cloth| &cloth.desc.capsules);
            let node = |name: &String| Some(rig.find_joint(name).ok()? as u32);
            all.filter_map(|it| Some(([node(&it.joints[0])?, node(&it.joints[1])?], it.radius_m))).collect()
        });
        Self {
            materials: materials.into_iter().map(with_features).collect(),
            capsules: capsules.collect(),
            kinds: layouts.iter().map(|layout| Kinds::of_mesh(layout)).collect(),
            layouts,
            goals,
            bounds: Bounds::EMPTY,
            is_stale: true,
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

    /// `phase`, from 0 to 1, spreads the poses of those that doze over the frames.
    fn is_due(&self, time_s: Option<f64>, watchers: Option<&Watchers>, phase: f64) -> bool {
        let Some(then_s) = self.posed_at_s else { return true };
        let follows_time =
            !self.layers.is_empty() || !self.goals.is_empty() || self.kinds.contains(Kinds::CLOTH);
        // The lights and materials of one that is out of sight may still show.
        let may_doze = (!self.rig.skins.is_empty() || self.kinds.contains(Kinds::CLOTH))
            && self.lights.is_empty()
            && self.materials.is_empty();
        let dozes = |(now_s, watchers): (f64, &Watchers)| {
            let has_turn = (now_s / DOZE_S + phase).floor() != (then_s / DOZE_S + phase).floor();
            may_doze
                && !has_turn
                && !self.bounds.is_empty()
                && !watchers.may_see(self.bounds.transformed(&self.transform))
        };
        (self.is_stale || (follows_time && then_s != time_s.unwrap_or(f64::MIN)))
            && !time_s.zip(watchers).is_some_and(dozes)
    }

    /// With `None`, it is at rest. `values` and `scratch` are only for their memory.
    fn pose(
        &mut self,
        time_s: Option<f64>,
        terrain: Option<&Terrain>,
        (values, scratch): &mut (Vec<f32>, PoseScratch),
    ) {
        let (layers, goals) =
            if time_s.is_some() { (&mut self.layers[..], &self.goals[..]) } else { Default::default() };
        ClipLayer::evaluate(layers, &self.rig, time_s.unwrap_or(0.0), values, scratch);
        goal::apply(goals, &self.rig, (&self.transform, terrain), values);
        self.posed_at_s = Some(time_s.unwrap_or(f64::MIN));
        if !std::mem::take(&mut self.is_stale) && *values == self.values {
            self.has_moved |= self.kinds.contains(Kinds::CLOTH);
            return;
        }
        std::mem::swap(&mut self.values, values);
        self.rig.solve(&self.values, &mut self.skeleton);
        for (animated_part, layout) in self.parts.iter_mut().zip(&self.layouts) {
            let placed = self.rig.place(&animated_part.binding, layout, &self.values, &self.skeleton);
            animated_part.placed = placed.filter(|it| (self.transform * it.0).is_finite());
        }
        let boxes = self
            .parts
            .iter()
            .flat_map(|it| it.placed)
            .map(|(transform, bounds)| bounds.transformed(&transform));
        (self.bounds, self.has_moved) = (boxes.fold(Bounds::EMPTY, Bounds::union), true);
    }

    fn move_to(&mut self, transform: Affine3A) {
        // A part that has been hidden for its place may show again, and goals are in the world.
        let is_whole =
            self.parts.iter().all(|it| it.placed.is_some_and(|placed| (transform * placed.0).is_finite()));
        self.posed_at_s.take_if(|_| !is_whole);
        self.is_stale |= !is_whole || !self.goals.is_empty();
        (self.transform, self.has_moved) = (transform, true);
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
    /// The main view of a running game, and the size of its picture. Without it the frame is a still, and all are posed.
    pub live_view: Option<(View, UVec2)>,
    /// Those that any has had.
    pub kinds: Kinds,
    /// The number of the terrain that their feet stand on.
    terrain: Option<u64>,
    pub(super) all: SecondaryMap<AnimatedHandle, Box<AnimatedInstance>>,
}

impl AnimatedInstances {
    pub fn apply(&mut self, handle: AnimatedHandle, change: AnimatedChange, residency: &Residency) {
        match (change, self.all.get_mut(handle)) {
            (AnimatedChange::Add(desc), _) => {
                let animated = AnimatedInstance::new(*desc, residency);
                self.kinds |= animated.kinds;
                self.all.insert(handle, animated.into());
            }
            (AnimatedChange::Move(transform), Some(animated)) => animated.move_to(transform),
            (AnimatedChange::Play(layers), Some(animated)) => {
                (animated.layers, animated.is_stale) = (layers, true)
            }
            (AnimatedChange::Goals(goals), Some(animated)) => {
                (animated.goals, animated.is_stale) = (goals, true)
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

    /// Those with goals are posed again on another terrain.
    pub fn stand_on(&mut self, terrain: Option<u64>) {
        if std::mem::replace(&mut self.terrain, terrain) != terrain {
            self.all.values_mut().for_each(|it| it.is_stale |= !it.goals.is_empty());
        }
    }

    /// Brings every animated instance to the time, or unless it `plays` to rest.
    pub fn pose(
        &mut self,
        pool: &JobPool,
        plays: bool,
        watchers: Option<&Watchers>,
        terrain: Option<&Terrain>,
    ) {
        puffin::profile_function!();
        let time_s = plays.then_some(self.time_s);
        let all = self.all.values_mut().enumerate();
        let mut due = Vec::from_iter(
            all.filter(|(index, it)| it.is_due(time_s, watchers, (index % 32) as f64 / 32.0)).map(|it| it.1),
        );
        let pose = |animation: &mut [&mut Box<AnimatedInstance>]| {
            let mut scratch = Default::default();
            animation.iter_mut().for_each(|animated| animated.pose(time_s, terrain, &mut scratch));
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
