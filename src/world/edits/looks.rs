//! Giving an instance a look. It wears copies of its materials, so no shader pays for what few instances use.

use glam::{Vec3, Vec4};

use crate::Result;
use crate::error::require;
use crate::world::animation::AnimatedChange;
use crate::world::change::Change;
use crate::world::handles::InstanceHandle;
use crate::world::look::{Look, MaterialOverrides};
use crate::world::model_records::InstanceRecord;
use crate::world::state::World;

const MAX_TINT: f32 = 10_000.0;

impl World {
    /// Sets the look of an instance of a mesh or a model. It can change in every tick.
    pub fn set_look(&mut self, instance: InstanceHandle, look: Look) -> Result<()> {
        let shares = [Vec4::splat(look.opacity), look.outline.unwrap_or_default()];
        require!(
            shares.iter().all(|it| it.clamp(Vec4::ZERO, Vec4::ONE) == *it),
            "a look's opacity and outline must be within 0 to 1"
        );
        require!(
            look.tint.clamp(Vec3::ZERO, Vec3::splat(MAX_TINT)) == look.tint,
            "a look's tint must be within 0 to {MAX_TINT}"
        );
        require!(look.values.iter().all(|it| it.is_finite()), "a look's values are not finite");
        let (parts, animated) = match self.instances.get(instance)? {
            InstanceRecord::Mesh(..) => (vec![instance], None),
            InstanceRecord::Model(placed) => {
                (placed.parts.iter().map(|part| part.0).collect(), placed.animated)
            }
        };
        let before = self.looks.get(&instance).map_or_else(Look::default, |it| it.look);
        if look == before {
            return Ok(());
        }
        let other_layers = parts.iter().filter(|_| look.layers != before.layers);
        self.changes.extend(other_layers.map(|&part| Change::SetLayers(part, look.layers)));

        let mut copies = self.looks.remove(&instance).map(|it| it.copies).unwrap_or_default();
        let (is_plain, was_plain, mut worn) =
            (!look.changes_materials(), !before.changes_materials(), Vec::new());
        for part in parts.into_iter().filter(|_| !(is_plain && was_plain)) {
            let InstanceRecord::Mesh(_, own) = *self.instances.get(part)? else { continue };
            let known = copies.iter().find(|it| it[0] == own).map(|it| it[1]);
            let copy = known.unwrap_or_else(|| self.materials.add(Vec::new()));
            copies.extend(known.is_none().then_some([own, copy]));
            worn.push((part, if is_plain { own } else { copy }));
        }
        self.changes.extend(copies.iter().map(|&[own, copy]| Change::CopyMaterial(copy, (own, look).into())));
        if is_plain || was_plain || look.changes_shadows() != before.changes_shadows() {
            for (part, material) in worn {
                self.changes.push(Change::SetMaterialOf(part, material, look.changes_shadows()));
                self.changes.extend(animated.map(|animated| {
                    Change::Animated(animated, AnimatedChange::SetMaterialOf(part, material))
                }));
            }
        }
        if is_plain {
            copies.drain(..).try_for_each(|[_, copy]| self.remove_material(copy))?;
        }
        self.looks
            .extend((look != Look::default()).then_some((instance, MaterialOverrides { look, copies })));
        Ok(())
    }

    /// Nothing may wear its copies any more.
    pub(super) fn forget_look(&mut self, instance: InstanceHandle) -> Result<Option<Look>> {
        let Some(MaterialOverrides { look, copies }) = self.looks.remove(&instance) else { return Ok(None) };
        copies.into_iter().try_for_each(|[_, copy]| self.remove_material(copy)).map(|()| Some(look))
    }
}
