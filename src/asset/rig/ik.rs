//! Inverse kinematics. Points and directions are in the model's space.

use glam::{Quat, Vec3};

use super::skeleton::{NODE_SLOTS, ROTATION, Rig, TRANSLATION};

impl Rig {
    /// The two joints above a tip, the upper one first.
    pub fn limb(&self, tip: usize) -> Option<[usize; 2]> {
        let middle = self.nodes[tip].parent? as usize;
        Some([self.nodes[middle].parent? as usize, middle])
    }

    pub fn position(&self, values: &[f32], node: usize) -> Vec3 {
        self.model_from_node(values, node).translation.into()
    }

    /// Bends a limb so that its tip comes as near to a target as it can, and keeps the tip's own orientation.
    ///
    /// The middle joint goes toward the `pole`, or else to the side on which it is, or if the limb is straight toward +Z.
    pub fn reach(&self, values: &mut [f32], tip: usize, target: Vec3, pole: Option<Vec3>) {
        let Some([upper, middle]) = self.limb(tip) else { return };
        let ([root, elbow, end], before) =
            ([upper, middle, tip].map(|node| self.position(values, node)), self.model_from_node(values, tip));
        let (first, second) = (root.distance(elbow), elbow.distance(end));
        let Some(way) = (target - root).try_normalize().filter(|_| first > 0.0 && second > 0.0) else {
            return;
        };
        let distance = root.distance(target).clamp((first - second).abs().max(1e-4 * first), first + second);

        let straight = (end - root).normalize_or(way);
        let bent =
            Some((elbow - root).reject_from_normalized(straight)).filter(|it| it.length() > 1e-3 * first);
        let side = pole
            .map(|pole| pole - root)
            .or(bent.map(|it| Quat::from_rotation_arc(straight, way) * it))
            .unwrap_or(Vec3::Z);
        let side = side.reject_from_normalized(way).normalize_or(way.any_orthonormal_vector());
        // The law of cosines.
        let along = (first * first - second * second + distance * distance) / (2.0 * distance);
        self.aim(
            values,
            upper,
            elbow - root,
            way * along + side * (first * first - along * along).max(0.0).sqrt(),
        );
        let [elbow, end] = [middle, tip].map(|node| self.position(values, node));
        self.aim(values, middle, end - elbow, root + way * distance - elbow);

        let kept = (self.model_from_parent(values, tip).inverse() * before).to_scale_rotation_translation().1;
        if kept.is_finite() && self.local(values, tip).0.cmpgt(Vec3::ZERO).all() {
            kept.normalize().write_to_slice(&mut values[tip * NODE_SLOTS + ROTATION..]);
        }
    }

    /// Turns a joint the shortest way that takes one direction to another.
    pub fn aim(&self, values: &mut [f32], node: usize, from: Vec3, to: Vec3) {
        let parent_from_model = self.model_from_parent(values, node).matrix3.inverse();
        if let [Some(from), Some(to)] = [from, to].map(|way| (parent_from_model * way).try_normalize()) {
            let turned = Quat::from_rotation_arc(from, to) * self.local(values, node).1;
            turned.normalize().write_to_slice(&mut values[node * NODE_SLOTS + ROTATION..]);
        }
    }

    pub fn shift(&self, values: &mut [f32], node: usize, by: Vec3) {
        let moved = self.local(values, node).2 + self.model_from_parent(values, node).matrix3.inverse() * by;
        if moved.is_finite() {
            moved.write_to_slice(&mut values[node * NODE_SLOTS + TRANSLATION..]);
        }
    }
}
