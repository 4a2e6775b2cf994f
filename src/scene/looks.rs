//! What one instance has over its materials. It wears copies of them, so no shader pays for what few instances use.

use glam::{Vec3, Vec4};

use super::actors::ActorChange;
use super::changes::Change;
use super::world::Instance;
use super::{InstanceHandle, MaterialHandle, World};
use crate::Result;
use crate::asset::{Alpha, Blending, Material, setters};
use crate::error::require;

/// The tint, fade, visibility and outline of one instance. A model's lights are not affected.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Look {
    pub(crate) tint: Vec3,
    pub(crate) opacity: f32,
    pub(crate) is_visible: bool,
    pub(crate) outline: Option<Vec4>,
}

impl Default for Look {
    /// As its materials make it.
    fn default() -> Self {
        Self { tint: Vec3::ONE, opacity: 1.0, is_visible: true, outline: None }
    }
}

impl Look {
    setters! {
        /// Multiplies its base colour and its emission. It is linear, from 0 to 1.
        tint: Vec3,
        /// From 0 to 1. An opaque surface and its shadow thin out in a fine pattern, which temporal anti-aliasing smooths.
        opacity: f32,
        /// With a line around it, also where something hides it. The colour is sRGB with straight alpha, and no grade changes it.
        outline: Option<Vec4>
    }

    /// One that is not visible is not drawn, casts no shadow and cannot be picked.
    #[must_use = "it returns the changed value"]
    pub fn visible(self, is_visible: bool) -> Self {
        Self { is_visible, ..self }
    }

    /// The share of its pixels that a surface of this material leaves out.
    pub(super) fn thinning(&self, material: &Material) -> f32 {
        if material.alpha == Alpha::Blend { 0.0 } else { 1.0 - self.opacity }
    }

    pub(super) fn over(&self, mut material: Material) -> Material {
        let alpha = if material.alpha == Alpha::Blend { self.opacity } else { 1.0 };
        // These show some light whatever their alpha.
        let light = self.tint
            * if matches!(
                material.style.effect.blending,
                Blending::Additive | Blending::Premultiplied | Blending::Pane
            ) {
                alpha
            } else {
                1.0
            };
        material.base_color *= light.extend(alpha);
        material.emissive_nits *= light;
        material
    }

    pub(super) fn changes_shadows(&self) -> bool {
        self.opacity < 1.0 || !self.is_visible
    }
}

/// An instance's look, and each of its materials with the copy that it wears.
pub struct Wardrobe {
    look: Look,
    copies: Vec<[MaterialHandle; 2]>,
}

impl World {
    /// Sets the look of an instance of a mesh or a model. It can change in every tick.
    pub fn set_look(&mut self, instance: InstanceHandle, look: Look) -> Result<()> {
        let shares = [look.tint.extend(look.opacity), look.outline.unwrap_or_default()];
        require!(
            shares.iter().all(|it| it.clamp(Vec4::ZERO, Vec4::ONE) == *it),
            "a look's tint, opacity and outline must be within 0 to 1"
        );
        let (parts, actor) = match self.instances.get(instance)? {
            Instance::Mesh(..) => (vec![instance], None),
            Instance::Model(placed) => (placed.parts.iter().map(|part| part.0).collect(), placed.actor),
        };
        let before = self.looks.get(&instance).map_or_else(Look::default, |it| it.look);
        if look == before {
            return Ok(());
        }
        let mut copies = self.looks.remove(&instance).map(|it| it.copies).unwrap_or_default();
        let (is_plain, mut worn) = (look == Look::default(), Vec::new());
        for part in parts {
            let Instance::Mesh(_, own) = *self.instances.get(part)? else { continue };
            let known = copies.iter().find(|it| it[0] == own).map(|it| it[1]);
            let copy = known.unwrap_or_else(|| self.materials.add(Vec::new()));
            copies.extend(known.is_none().then_some([own, copy]));
            worn.push((part, if is_plain { own } else { copy }));
        }
        self.changes.extend(copies.iter().map(|&[own, copy]| Change::CopyMaterial(copy, (own, look).into())));
        if is_plain || before == Look::default() || look.changes_shadows() != before.changes_shadows() {
            for (part, material) in worn {
                self.changes.push(Change::Dress(part, material, look.changes_shadows()));
                self.changes
                    .extend(actor.map(|actor| Change::Actor(actor, ActorChange::Dress(part, material))));
            }
        }
        self.looks.insert(instance, Wardrobe { look, copies });
        if is_plain { self.forget_look(instance).map(drop) } else { Ok(()) }
    }

    /// Nothing may wear its copies any more.
    pub(super) fn forget_look(&mut self, instance: InstanceHandle) -> Result<Option<Look>> {
        let Some(Wardrobe { look, copies }) = self.looks.remove(&instance) else { return Ok(None) };
        copies.into_iter().try_for_each(|[_, copy]| self.remove_material(copy)).map(|()| Some(look))
    }
}
