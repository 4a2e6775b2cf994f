//! Gives a model's meshes cloth or tessellation, which run after skinning.

use std::sync::Arc;

use super::cloth::Cloth;
use super::mesh::{Mesh, tessellation};
use super::model::{Model, Role};
use super::rig::{Binding, Socket};
use crate::error::require;
use crate::files::names::numbered;
use crate::{Error, Result};

impl Model {
    /// With the meshes of one of its [materials](Self::material_names) simulated as cloth. They need not be skinned.
    ///
    /// Up to 1,024 points of each are simulated, from a level of detail if need be, and its other vertices follow those.
    pub fn with_cloth(mut self, material: &str, cloth: Cloth) -> Result<Self> {
        cloth.check()?;
        let names = || numbered(self.material_names.iter().map(String::as_str));
        require!(
            self.material_names.iter().any(|it| it == material),
            "there is no material '{material}'; the model has {}",
            names()
        );
        cloth
            .capsules
            .iter()
            .flat_map(|it| &it.joints)
            .try_for_each(|joint| self.rig.find_joint(joint).map(drop))?;
        let parts = (0..self.parts.len()).filter(|&part| {
            self.material_names.get(self.parts[part].material).is_some_and(|it| it == material)
        });
        let blame = |error| Error::Invalid(format!("the cloth of '{material}' {error}"));
        self.replace_meshes(parts.collect(), |mesh| mesh.with_cloth(&cloth).map(Some).map_err(blame))?;
        let material = material.to_owned();
        Ok(self.and_after_reloads(move |model| model.with_cloth(&material, cloth.clone())))
    }

    /// With its smooth meshes rounded wherever their straight edges would show. Creases and flat faces stay as they are.
    ///
    /// Each instance is then deformed as a skinned one is, so keep it for characters. Cloth is left alone, if it is given first.
    #[doc(alias("subdivision", "pn triangles"))]
    pub fn tessellated(mut self) -> Result<Self> {
        let seams = tessellation::Seams::between(&self.meshes);
        self.replace_meshes((0..self.parts.len()).collect(), |mesh| mesh.tessellated(&seams))?;
        Ok(self.and_after_reloads(Self::tessellated))
    }

    /// The parts that get another mesh come to follow the rig, as all that is deformed must.
    fn replace_meshes(
        &mut self,
        parts: Vec<usize>,
        change: impl Fn(&Mesh) -> Result<Option<Mesh>>,
    ) -> Result<()> {
        let (mut roles, mut numbers) = (self.roles.to_vec(), rustc_hash::FxHashMap::default());
        for part in parts {
            let part = &mut self.parts[part];
            if let std::collections::hash_map::Entry::Vacant(number) = numbers.entry(part.mesh) {
                let changed = change(&self.meshes[part.mesh])?;
                number.insert(changed.is_some().then_some(self.meshes.len()));
                self.meshes.extend(changed);
            }
            let Some(mesh) = numbers[&part.mesh] else { continue };
            let plain = Role { binding: None, variants: Vec::new(), is_default: true };
            let mut role = part.role.map_or(plain, |role| roles[role as usize].clone());
            role.binding.get_or_insert(Binding {
                mount: Socket { node: None, offset: part.model_from_mesh },
                skin: None,
            });
            roles.push(role);
            (part.mesh, part.role) = (mesh, Some(roles.len() as u32 - 1));
            if self.rig.is_empty() {
                Arc::make_mut(&mut self.rig).rest.push(0.0);
            }
        }
        self.roles = roles.into();
        self.drop_unused_meshes();
        Ok(())
    }

    fn drop_unused_meshes(&mut self) {
        let (all, mut numbers) = (std::mem::take(&mut self.meshes), rustc_hash::FxHashMap::default());
        for part in &mut self.parts {
            part.mesh = *numbers.entry(part.mesh).or_insert_with(|| {
                self.meshes.push(all[part.mesh].clone());
                self.meshes.len() - 1
            });
        }
    }
}
