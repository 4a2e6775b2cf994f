//! What a parameter block holds in place of a resource.
//!
//! Only a [`Task`](super::Task) can make one of these, and it records the access as it does. So a shader
//! cannot reach what its task has not declared. The index or address is filled in later.

use std::marker::PhantomData;

use smallvec::SmallVec;

use super::resource::{ResourceId, TaskId};
use super::staging;
use crate::gpu::{Binding, SamplerDesc};
use crate::shader::{Glsl, GpuType, Writer};

pub(super) struct Reference {
    pub task: TaskId,
    pub target: Target,
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    Image(ResourceId, ImageUse),
    Address(ResourceId),
    Data(staging::Upload),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ImageUse {
    /// `None` for all of them.
    pub mip: Option<u32>,
    /// `None` for storing.
    pub sampler: Option<SamplerDesc>,
    pub binding: Binding,
}

/// The parameters of one command.
pub(super) struct Block {
    pub task: TaskId,
    /// Where they are in the frame's data.
    pub offset: u32,
    pub images: SmallVec<[(ResourceId, ImageUse); 4]>,
}

macro_rules! image_reference {
    ($(#[$meta:meta])* $name:ident) => {
        $(#[$meta])*
        ///
        /// The default refers to nothing, for a parameter that the shader does not use.
        #[derive(Clone, Copy, Default)]
        pub struct $name(pub(super) Option<u32>);

        impl GpuType for $name {
            fn declare(_: &mut Glsl) -> String {
                "uint".into()
            }

            fn write(&self, out: &mut Writer) {
                out.hole(4, self.0);
            }
        }
    };
}

image_reference!(
    /// An image with a sampler, as an index into `sampled_2d` or its kin in GLSL.
    Sampled
);
image_reference!(
    /// One mip of an image, as an index into `stored_2d` or `stored_cube` in GLSL.
    Stored
);

macro_rules! array_reference {
    ($(#[$meta:meta])* $name:ident, $qualifier:literal) => {
        $(#[$meta])*
        ///
        /// The default refers to nothing, for a parameter that the shader does not use.
        #[derive(Clone, Copy)]
        pub struct $name<T>(pub(super) Option<u32>, pub(super) PhantomData<T>);

        impl<T> Default for $name<T> {
            fn default() -> Self {
                Self(None, PhantomData)
            }
        }

        impl<T: GpuType> GpuType for $name<T> {
            const ALIGN: usize = 8;

            fn declare(glsl: &mut Glsl) -> String {
                declare_array::<T>(glsl, stringify!($name), $qualifier)
            }

            fn write(&self, out: &mut Writer) {
                out.hole(8, self.0);
            }
        }
    };
}

array_reference!(
    /// An array that a shader reads, as `name.at[i]`.
    Read,
    "readonly"
);
array_reference!(
    /// An array that a shader reads and writes, as `name.at[i]`.
    Write,
    ""
);

impl<T> Read<T> {
    /// Its bare address, for a shader that makes the array `readonly` itself.
    pub fn unguarded(self) -> Write<u32> {
        Write(self.0, PhantomData)
    }

    /// The same bytes, as an array of another type.
    pub fn cast<U>(self) -> Read<U> {
        Read(self.0, PhantomData)
    }
}

fn declare_array<T: GpuType>(glsl: &mut Glsl, prefix: &str, qualifier: &str) -> String {
    let element = T::declare(glsl);
    let name = format!("{prefix}_{element}");
    // The more alignment a compiler knows of, the wider its loads.
    let alignment = 1 << size_of::<T>().trailing_zeros().min(4);
    let layout = format!("layout(buffer_reference, scalar, buffer_reference_align = {alignment})");
    glsl.once(name.clone(), &format!("{layout} {qualifier} buffer {name} {{ {element} at[]; }};\n"))
}
