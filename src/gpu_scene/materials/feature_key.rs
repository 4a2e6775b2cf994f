//! A material's features as part of a permutation.

/// Declares a [`Permutation`](crate::shader::Permutation) that holds some [`Features`](super::Features), each a macro of its name.
///
/// A program takes only those that have a say in it, so materials that differ in the others share its pipelines.
macro_rules! feature_key {
    ($(#[$meta:meta])* $vis:vis struct $name:ident($macros:expr);) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        $vis struct $name {
            pub features: $crate::gpu_scene::Features,
        }

        impl $name {
            const MACROS: $crate::gpu_scene::Features = $macros;

            pub const fn new(features: $crate::gpu_scene::Features) -> Self {
                Self { features: features.among(Self::MACROS) }
            }
        }

        impl $crate::shader::Permutation for $name {
            const NONE: Self = Self::new($crate::gpu_scene::Features::empty());
            const BITS: u32 = Self::MACROS.bits().ilog2() + 1;

            fn declare(_: &str, first_bit: u32, macros: &mut Vec<$crate::shader::Macro>) {
                for (name, feature) in Self::MACROS.iter_names() {
                    macros.push($crate::shader::Macro::new(name, first_bit + feature.bits().ilog2()));
                }
            }

            fn pack(self) -> u128 {
                (self.features & Self::MACROS).bits()
            }

            fn unpack(bits: u128) -> Self {
                Self::new($crate::gpu_scene::Features::from_bits_retain(bits) & Self::MACROS)
            }

            fn custom_shader(self) -> Option<$crate::shader::CustomShader> {
                self.features.custom_shader()
            }
        }
    };
}
pub(crate) use feature_key;
