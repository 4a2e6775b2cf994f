//! Armour from another file, on a character's skeleton.

use std::sync::Arc;

use glam::Affine3A;

use super::model::{Model, Part, Role};
use super::rig::{Binding, Rig, Skin, Socket};
use crate::Result;
use crate::error::require;

impl Model {
    /// With the meshes of another model too, such as a cuirass, skinned to its own joints of the same names.
    ///
    /// Make the piece to fit this model at rest. A joint that this lacks is a [warning](Self::warnings), and its vertices follow the nearest
    /// one above it. In a world, all who wear a piece share its meshes and textures. Its clips, lights and morph targets have no effect.
    #[doc(alias("armor", "equipment", "modular character"))]
    pub fn wearing(mut self, piece: &Model) -> Result<Self> {
        let (theirs, matches) = (&piece.rig, self.rig.match_nodes(&piece.rig));
        require!(
            matches.iter().any(Option::is_some),
            "the piece and the model have no joint of the same name"
        );
        let (first_texture, first_material, first_mesh) =
            (self.textures.len(), self.materials.len(), self.meshes.len());
        let (first_skin, mut roles) = (self.rig.skins.len() as u32, self.roles.to_vec());

        let fallback = matches.iter().position(Option::is_some).unwrap_or_default();
        let place = |node: u32, offset| stand_in(theirs, &matches, node as usize, fallback, offset);
        let skins = theirs
            .skins
            .iter()
            .map(|skin| Skin { joints: skin.joints.iter().map(|&(node, bind)| place(node, bind)).collect() });
        Arc::make_mut(&mut self.rig).skins.extend(skins);
        let joints = std::collections::BTreeSet::from_iter(
            theirs.skins.iter().flat_map(|skin| &skin.joints).map(|it| it.0 as usize),
        );
        let missing =
            joints.into_iter().filter(|&node| matches[node].is_none()).map(|node| &theirs.nodes[node].name);
        self.warnings.extend(
            missing.map(|name| format!("a piece is skinned to the joint '{name}', which the model lacks")),
        );

        for part in piece.parts.iter().filter(|part| part.is_worn(&piece.roles, None)) {
            let binding = part.binding(&piece.roles).map(|Binding { mount, skin }| {
                let rigid = mount.node.filter(|_| skin.is_none()).map(|node| place(node, mount.offset));
                let mount = rigid.map_or(Socket { node: None, ..*mount }, |(node, offset)| Socket {
                    node: Some(node),
                    offset,
                });
                Binding { mount, skin: skin.map(|skin| first_skin + skin) }
            });
            roles.push(Role { binding, variants: Vec::new(), is_default: true });
            let (mesh, material, role) =
                (first_mesh + part.mesh, first_material + part.material, Some(roles.len() as u32 - 1));
            self.parts.push(Part { mesh, material, role, ..*part });
        }
        self.roles = roles.into();
        self.textures.extend_from_slice(&piece.textures);
        self.meshes.extend_from_slice(&piece.meshes);
        let renumbered =
            |images: [Option<usize>; _]| images.map(|image| image.map(|image| first_texture + image));
        self.materials
            .extend(piece.materials.iter().map(|(material, images)| (material.clone(), renumbered(*images))));
        self.material_names.resize(first_material, String::new());
        self.material_names.extend_from_slice(&piece.material_names);
        let piece = piece.clone();
        Ok(self.and_after_reloads(move |model| model.wearing(&piece)))
    }
}

/// The wearer's joint that stands for one of a piece's, and an offset from that one as it is from the stand-in.
fn stand_in(
    piece: &Rig,
    matches: &[Option<usize>],
    node: usize,
    fallback: usize,
    offset: Affine3A,
) -> (u32, Affine3A) {
    let mut lineage = std::iter::successors(Some(node), |&node| Some(piece.nodes[node].parent? as usize));
    let nearest = lineage.find(|&node| matches[node].is_some()).unwrap_or(fallback);
    let [own, theirs] = [node, nearest].map(|node| piece.model_from_node(&piece.rest, node));
    (
        matches[nearest].unwrap_or_default() as u32,
        if nearest == node { offset } else { theirs.inverse() * own * offset },
    )
}
