//! What can follow a joint.

use super::handles::{AnimatedHandle, EmitterHandle, InstanceHandle, LightHandle};

/// Something that can follow a joint. Its handle converts to this.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias("socket"))]
pub enum Attachment {
    /// An instance of a mesh or a model.
    Instance(InstanceHandle),
    /// A light.
    Light(LightHandle),
    /// An emitter.
    Emitter(EmitterHandle),
}

macro_rules! conversions {
    ($($kind:ident($handle:ty)),+) => {$(
        impl From<$handle> for Attachment {
            fn from(handle: $handle) -> Self {
                Self::$kind(handle)
            }
        }
    )+};
}

conversions!(Instance(InstanceHandle), Light(LightHandle), Emitter(EmitterHandle));

/// An attachment, or a part of one that is a model.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum AttachedPart {
    Whole(Attachment),
    Animated(AnimatedHandle),
}

/// Without a node, it is the animated instance's origin.
pub type Joint = (AnimatedHandle, Option<u32>);
