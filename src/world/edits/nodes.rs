//! Moving and hiding the nodes of a model's instance.

use glam::Affine3A;

use crate::Result;
use crate::error::require;
use crate::files::toml_file::nearest;
use crate::world::change::Change;
use crate::world::handles::InstanceHandle;
use crate::world::model_records::{InstanceRecord, NodeEdit, check_transform};
use crate::world::state::World;

impl World {
    /// Moves the [nodes](crate::Model::nodes) of a name in one instance of a model, with the meshes and lights under them.
    ///
    /// The offset is from the node's rest and in its own space, so a rotation swings a door on its hinge. What a clip moves takes a [`Pose`](crate::Pose).
    pub fn move_node(&mut self, instance: InstanceHandle, name: &str, offset: Affine3A) -> Result<()> {
        check_transform(&offset)?;
        self.edit_node(instance, name, |edit| NodeEdit { offset, ..edit })
    }

    /// Hides the nodes of a name in one instance of a model, with the meshes and lights under them, or shows them again.
    pub fn show_node(&mut self, instance: InstanceHandle, name: &str, shows: bool) -> Result<()> {
        self.edit_node(instance, name, |edit| NodeEdit { is_hidden: !shows, ..edit })
    }

    pub(super) fn edit_node(
        &mut self,
        instance: InstanceHandle,
        name: &str,
        change: impl FnOnce(NodeEdit) -> NodeEdit,
    ) -> Result<()> {
        let (placed, model) = self.model_instance(instance)?;
        let subtrees = model.nodes.subtrees(name);
        let hint = || {
            nearest(name, model.nodes.all.iter().map(|node| &*node.name))
                .map(|it| format!("; did you mean '{it}'?"))
        };
        require!(!subtrees.is_empty(), "the model has no node '{name}'{}", hint().unwrap_or_default());
        let is_under = |nodes: &[Option<usize>], index: usize| {
            nodes
                .get(index)
                .copied()
                .flatten()
                .is_some_and(|node| subtrees.iter().any(|it| it.contains(&node)))
        };
        let parts =
            Vec::from_iter(placed.parts.iter().copied().filter(|it| is_under(&model.nodes.of_parts, it.1)));
        require!(
            !parts.iter().any(|it| model.moves(it.1)),
            "the node '{name}' has a skin or is animated, so it takes a pose"
        );

        let mut after = placed.staging.clone();
        let edit = change(after.nodes.get(name).copied().unwrap_or_default());
        after.nodes.insert(name.into(), edit);
        let places = parts.iter().map(|&(handle, part)| {
            (handle, model.place_part(part, &placed.staging), model.place_part(part, &after))
        });
        let places = Vec::from_iter(places);
        let lights = placed.lights.iter().enumerate().filter(|it| is_under(&model.nodes.of_lights, it.0));
        let lights =
            Vec::from_iter(lights.map(|(light, &handle)| (handle, model.place_light(light, &after))));
        places.iter().flat_map(|it| &it.2).try_for_each(check_transform)?;
        lights.iter().try_for_each(|it| it.1.check())?;
        placed.staging = after;

        self.changes.extend(lights.into_iter().map(|(handle, light)| Change::SetLight(handle, light.into())));
        for (part, before, after) in places {
            match (before, after) {
                (_, None) => self.changes.push(Change::RemoveInstance(part)),
                (Some(_), Some(place)) => self.changes.push(Change::Move(part, place)),
                (None, Some(place)) => self.bring_back(instance, part, place)?,
            }
        }
        Ok(())
    }

    /// The renderer knows nothing of a hidden part.
    fn bring_back(&mut self, instance: InstanceHandle, part: InstanceHandle, place: Affine3A) -> Result<()> {
        let InstanceRecord::Mesh(mesh, material) = *self.instances.get(part)? else { return Ok(()) };
        self.changes.push(Change::AddInstance(part, mesh, material, place));
        if let Some(worn) = self.looks.get(&instance) {
            let copy = worn.copies.iter().find(|it| it[0] == material);
            self.changes
                .extend(copy.map(|it| Change::SetMaterialOf(part, it[1], worn.look.changes_shadows())));
        }
        Ok(())
    }
}
