//! Attaching things to joints. The renderer moves them once it has posed the joint, so they never lag behind it.

use crate::Result;
use crate::error::require;
use crate::world::attachment::{AttachedPart, Attachment};
use crate::world::change::Change;
use crate::world::handles::InstanceHandle;
use crate::world::model_records::InstanceRecord;
use crate::world::state::World;

impl World {
    /// Makes something follow a joint of a model's instance, as a sword or a torch does a hand. Its own place then counts from the joint.
    ///
    /// A joint is any node that a [`Pose`](crate::Pose) has: one that a clip or a skin moves, or a named, empty leaf in such a model.
    /// If the instance is removed, what followed it stays where it was.
    #[doc(alias("bone", "socket"))]
    pub fn attach(
        &mut self,
        child: impl Into<Attachment>,
        parent: InstanceHandle,
        joint: &str,
    ) -> Result<()> {
        let child = child.into();
        self.model_instance(parent)?.1.rig.find_joint(joint)?;
        let above = |it: &Attachment| self.attached.get(it).map(|attached| attached.0.into());
        require!(
            std::iter::successors(Some(parent.into()), above).all(|it| it != child),
            "an instance cannot follow itself, or anything that follows it"
        );
        self.send_attachment(child, Some((parent, joint)))?;
        self.attached.insert(child, (parent, joint.into()));
        Ok(())
    }

    /// Lets go of something. It stays where it was until it is next placed.
    pub fn detach(&mut self, child: impl Into<Attachment>) -> Result<()> {
        let child = child.into();
        self.attached.remove(&child);
        self.send_attachment(child, None)
    }

    /// For an instance whose parts have been made anew.
    pub(super) fn attach_again(&mut self, instance: InstanceHandle) -> Result<()> {
        let attachments = self
            .attached
            .iter()
            .filter(|(child, attached)| **child == instance.into() || attached.0 == instance);
        let attachments = Vec::from_iter(attachments.map(|(child, attached)| (*child, attached.clone())));
        attachments
            .into_iter()
            .try_for_each(|(child, (parent, joint))| self.send_attachment(child, Some((parent, &joint))))
    }

    fn send_attachment(&mut self, child: Attachment, to: Option<(InstanceHandle, &str)>) -> Result<()> {
        let mut joint = None;
        if let Some((parent, name)) = to {
            let (placed, prototype) = self.model_instance(parent)?;
            let node = prototype.rig.nodes.iter().position(|node| node.name == name);
            joint = placed.animated.map(|animated| (animated, node.map(|node| node as u32)));
        }
        let whole = vec![AttachedPart::Whole(child)];
        let attached_parts = match child {
            Attachment::Light(light) => self.lights.get(light).map(|_| whole)?,
            Attachment::Emitter(emitter) => self.emitters.get(emitter).map(|_| whole)?,
            Attachment::Instance(instance)
                if matches!(self.instances.get(instance)?, InstanceRecord::Mesh(..)) =>
            {
                whole
            }
            Attachment::Instance(instance) => {
                let (placed, prototype) = self.model_instance(instance)?;
                let still =
                    placed.parts.iter().filter(|part| !prototype.moves(part.1)).map(|part| part.0.into());
                let parts =
                    still.chain(placed.lights.iter().map(|&light| light.into())).map(AttachedPart::Whole);
                parts.chain(placed.animated.map(AttachedPart::Animated)).collect()
            }
        };
        self.changes
            .extend(attached_parts.into_iter().map(|attached_part| Change::Attach(attached_part, joint)));
        Ok(())
    }
}
