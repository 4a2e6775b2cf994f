//! Clips from another file, matched to a rig by the names of its joints.

use std::sync::Arc;

use glam::{Affine3A, Mat3A, Quat, Vec3};
use rustc_hash::FxHashMap;

use super::clip::{Refit, Track};
use super::skeleton::{Clip, NODE_SLOTS, ROTATION, Rig, TRANSLATION};
use crate::Result;
use crate::asset::model::Model;
use crate::error::require;
use crate::files::names::numbered;

/// A name without the namespace that an exporter has put before it, as in `mixamorig:Hips`.
fn bare(name: &str) -> &str {
    name.rsplit([':', '|']).next().unwrap_or(name)
}

impl Rig {
    /// For each of another rig's nodes, its own of that name.
    pub fn match_nodes(&self, other: &Rig) -> Vec<Option<usize>> {
        let named = || self.nodes.iter().enumerate().rev().filter(|it| !it.1.name.is_empty());
        let exact = FxHashMap::from_iter(named().map(|(number, node)| (node.name.as_str(), number)));
        let loose = FxHashMap::from_iter(named().map(|(number, node)| (bare(&node.name), number)));
        other
            .nodes
            .iter()
            .map(|node| exact.get(&*node.name).or(loose.get(bare(&node.name))).copied())
            .collect()
    }
}

/// How the tracks of one rig become another's.
struct Retargeting<'a> {
    from: &'a Arc<Rig>,
    to: &'a Rig,
    nodes: Vec<Option<usize>>,
    /// How much longer the bones are. `None` if the file holds no rest pose to compare with.
    growth: Option<f32>,
}

impl<'a> Retargeting<'a> {
    fn new(from: &'a Arc<Rig>, to: &'a Rig) -> Self {
        let nodes = to.match_nodes(from);
        let has_bone =
            |source: usize| from.nodes[source].parent.is_some_and(|parent| nodes[parent as usize].is_some());
        let pairs =
            Vec::from_iter(nodes.iter().enumerate().filter_map(|(source, own)| Some([source, (*own)?])));
        let lengths = |pair: &[usize; 2]| {
            Vec3::new(from.local(&from.rest, pair[0]).2.length(), to.local(&to.rest, pair[1]).2.length(), 0.0)
        };
        let bones: Vec3 = pairs.iter().filter(|pair| has_bone(pair[0])).map(lengths).sum();
        let sum = if bones.x > 0.0 { bones } else { pairs.iter().map(lengths).sum() };
        Self { from, to, nodes, growth: (sum.x > 0.0).then(|| sum.y / sum.x) }
    }

    /// Also gives the names of the joints that it moves and the rig lacks.
    fn clip(&self, clip: &Clip) -> (Clip, Vec<&'a str>) {
        let (mut tracks, mut refits, mut missing) = (Vec::new(), Vec::new(), Vec::new());
        for track in &clip.tracks {
            let first = track.slots.start as usize;
            let of_weights = || self.from.nodes.iter().position(|node| node.weights == track.slots);
            let Some(source) =
                Some(first / NODE_SLOTS).filter(|&it| it < self.from.nodes.len()).or_else(of_weights)
            else {
                continue;
            };
            let Some(own) = self.nodes[source] else {
                missing.push(self.from.nodes[source].name.as_str());
                continue;
            };
            let start = match &self.to.nodes[own].weights {
                _ if first / NODE_SLOTS == source => (own * NODE_SLOTS + first % NODE_SLOTS) as u32,
                weights if weights.len() == track.slots.len() => weights.start,
                _ => continue,
            };
            let inherited = clip
                .refits
                .iter()
                .filter(|refit| refit.slot == track.slots.start)
                .map(|it| Refit { slot: start, ..*it });
            refits.extend(inherited.chain(self.refit(track, [source, own], start)));
            tracks.push(Track { slots: start..start + track.slots.len() as u32, ..track.clone() });
        }
        let source = clip.source.clone().or_else(|| Some(self.from.clone()));
        (Clip { name: clip.name.clone(), duration_s: clip.duration_s, tracks, refits, source }, missing)
    }

    /// Rotations carry over as they are. A translation keeps the joint's own place at rest, and moves from there in proportion.
    fn refit(&self, track: &Track, [source, own]: [usize; 2], slot: u32) -> Option<Refit> {
        let (first, turn) = (track.slots.start as usize, self.turn(source, own));
        if first == source * NODE_SLOTS + ROTATION {
            return (turn != Quat::IDENTITY).then(|| Refit {
                slot,
                is_rotation: true,
                change: Affine3A::from_quat(turn),
            });
        }
        let growth = self.growth.filter(|_| first == source * NODE_SLOTS + TRANSLATION)?;
        let matrix3 = Mat3A::from_quat(turn) * growth;
        let translation =
            self.to.local(&self.to.rest, own).2 - matrix3 * self.from.local(&self.from.rest, source).2;
        let change = Affine3A { matrix3, translation: translation.into() };
        (change != Affine3A::IDENTITY).then_some(Refit { slot, is_rotation: false, change })
    }

    /// The top joint of one file may lie in a space that is turned, as from Z up to Y up.
    fn turn(&self, source: usize, own: usize) -> Quat {
        if self.from.nodes[source].parent.is_some_and(|parent| self.nodes[parent as usize].is_some()) {
            return Quat::IDENTITY;
        }
        let space =
            |rig: &Rig, node| rig.model_from_parent(&rig.rest, node).to_scale_rotation_translation().1;
        let turn = space(self.to, own).inverse() * space(self.from, source);
        let [theirs, ours] =
            [self.from.local(&self.from.rest, source).1, self.to.local(&self.to.rest, own).1];
        // A file of clips alone may have dropped what lies above its joints, and then its rotations are right as they are.
        if (turn * theirs).angle_between(ours) + 0.01 < theirs.angle_between(ours) {
            turn
        } else {
            Quat::IDENTITY
        }
    }
}

impl Model {
    /// With all the clips of another model too, such as a pack of animations. They move the joints that have the same names.
    ///
    /// Bones may have other lengths, but must have the same axes. A joint that it lacks is a [warning](Self::warnings). The keys are shared.
    #[doc(alias("retarget", "animation library"))]
    pub fn with_clips(self, pack: &Model) -> Result<Self> {
        require!(!pack.rig.clips.is_empty(), "the pack has no clips");
        self.borrow_clips(
            pack.rig.clone(),
            Vec::from_iter(pack.rig.clips.iter().map(|clip| clip.name.clone()).enumerate()),
        )
    }

    /// The same for one clip, by its number, under a name of the game's own.
    pub fn with_clip(self, name: impl Into<String>, pack: &Model, clip: usize) -> Result<Self> {
        require!(
            clip < pack.rig.clips.len(),
            "there is no clip {clip}; the pack has {}",
            numbered(pack.clips().map(|it| it.0))
        );
        self.borrow_clips(pack.rig.clone(), vec![(clip, name.into())])
    }

    fn borrow_clips(mut self, pack: Arc<Rig>, wanted: Vec<(usize, String)>) -> Result<Self> {
        let retargeting = Retargeting::new(&pack, &self.rig);
        require!(
            retargeting.nodes.iter().any(Option::is_some),
            "the pack and the model have no joint of the same name"
        );
        let (clips, missing): (Vec<_>, Vec<_>) =
            wanted.iter().map(|it| retargeting.clip(&pack.clips[it.0])).unzip();
        let missing = std::collections::BTreeSet::from_iter(missing.concat());
        self.warnings.extend(
            missing.into_iter().map(|name| format!("a clip moves the joint '{name}', which the model lacks")),
        );
        let named = clips.into_iter().zip(&wanted).map(|(clip, it)| Clip { name: it.1.clone(), ..clip });
        Arc::make_mut(&mut self.rig).clips.extend(named);
        Ok(self.and_after_reloads(move |model| model.borrow_clips(pack.clone(), wanted.clone())))
    }
}
