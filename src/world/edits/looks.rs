//! Giving an instance a look. It wears copies of its materials, so no shader pays for what few instances use.

use glam::Vec4;

use crate::Result;
use crate::error::require;
use crate::world::animation::AnimatedChange;
use crate::world::change::Change;
use crate::world::handles::InstanceHandle;
use crate::world::look::{Look, MaterialOverrides};
use crate::world::model_records::InstanceRecord;
use crate::world::state::World;

impl World {
    /// Sets the look of an instance of a mesh or a model. It can change in every tick.
    pub fn set_look(&mut self, instance: InstanceHandle, look: Look) -> Result<()> {
        let shares = [look.tint.extend(look.opacity), look.outline.unwrap_or_default()];
        require!(
            shares.iter().all(|it| it.clamp(Vec4::ZERO, Vec4::ONE) == *it),
            "a look's tint, opacity and outline must be within 0 to 1"
        );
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
        let mut copies = self.looks.remove(&instance).map(|it| it.copies).unwrap_or_default();
        let (is_plain, mut worn) = (look == Look::default(), Vec::new());
        for part in parts {
            let InstanceRecord::Mesh(_, own) = *self.instances.get(part)? else { continue };
            let known = copies.iter().find(|it| it[0] == own).map(|it| it[1]);
            let copy = known.unwrap_or_else(|| self.materials.add(Vec::new()));
            copies.extend(known.is_none().then_some([own, copy]));
            worn.push((part, if is_plain { own } else { copy }));
        }
        self.changes.extend(copies.iter().map(|&[own, copy]| Change::CopyMaterial(copy, (own, look).into())));
        if is_plain || before == Look::default() || look.changes_shadows() != before.changes_shadows() {
            for (part, material) in worn {
                self.changes.push(Change::SetMaterialOf(part, material, look.changes_shadows()));
                self.changes.extend(animated.map(|animated| {
                    Change::Animated(animated, AnimatedChange::SetMaterialOf(part, material))
                }));
            }
        }
        self.looks.insert(instance, MaterialOverrides { look, copies });
        if is_plain { self.forget_look(instance).map(drop) } else { Ok(()) }
    }

    /// Nothing may wear its copies any more.
    pub(super) fn forget_look(&mut self, instance: InstanceHandle) -> Result<Option<Look>> {
        let Some(MaterialOverrides { look, copies }) = self.looks.remove(&instance) else { return Ok(None) };
        copies.into_iter().try_for_each(|[_, copy]| self.remove_material(copy)).map(|()| Some(look))
    }
}
