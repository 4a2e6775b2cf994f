//! Typed permutations: a struct of named fields, from which a shader's macros are generated.

use super::custom::CustomShader;

/// What chooses among the pipelines of one program. [`permutation!`] declares one.
pub trait Permutation: Copy + Sync + 'static {
    /// With every macro off.
    const NONE: Self;
    /// How many of the low bits [`pack`](Self::pack) may set.
    const BITS: u32;

    /// Adds its macros, as the field of this name that starts at `first_bit`.
    fn declare(field: &str, first_bit: u32, macros: &mut Vec<Macro>);

    /// Bits mean something only within one build. What is stored goes by the macros' names.
    fn pack(self) -> u128;

    /// Ignores the bits above its own.
    fn unpack(bits: u128) -> Self;

    /// The file that takes the place of the program's placeholder.
    fn custom_shader(self) -> Option<CustomShader> {
        None
    }
}

/// A macro that is defined as 1 or 0.
pub struct Macro {
    /// As a pipeline's name has it. GLSL has it in upper case.
    pub name: String,
    bit: u32,
}

impl Macro {
    pub fn new(name: &str, bit: u32) -> Self {
        Self { name: name.to_lowercase(), bit }
    }

    pub(super) fn mask(&self) -> u128 {
        1 << self.bit
    }
}

/// Declares a [`Permutation`].
///
/// In a struct, a `bool` is the macro of its name in upper case, and a field of any other permutation brings that one's
/// macros. In an enum, each variant but the first is a macro.
macro_rules! permutation {
    ($(
        $(#[$meta:meta])*
        $vis:vis struct $name:ident { $($(#[$field_meta:meta])* $field:ident: $type:ty),+ $(,)? }
    )+) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        $vis struct $name { $($(#[$field_meta])* pub $field: $type),+ }

        impl $crate::shader::Permutation for $name {
            const NONE: Self = Self { $($field: <$type as $crate::shader::Permutation>::NONE),+ };
            const BITS: u32 = 0 $(+ <$type as $crate::shader::Permutation>::BITS)+;

            fn declare(_: &str, first_bit: u32, macros: &mut Vec<$crate::shader::Macro>) {
                let mut fields = $crate::shader::Fields::at(first_bit);
                $(<$type>::declare(stringify!($field), fields.place::<$type>(), macros);)+
            }

            fn pack(self) -> u128 {
                let mut fields = $crate::shader::Fields::at(0);
                0 $(| self.$field.pack() << fields.place::<$type>())+
            }

            fn unpack(bits: u128) -> Self {
                let mut fields = $crate::shader::Fields::at(0);
                Self { $($field: <$type>::unpack(bits >> fields.place::<$type>())),+ }
            }

            fn custom_shader(self) -> Option<$crate::shader::CustomShader> {
                None $(.or(self.$field.custom_shader()))+
            }
        }
    )+};
    (
        $(#[$meta:meta])*
        $vis:vis enum $name:ident {
            $(#[$first_meta:meta])* $first:ident, $($(#[$variant_meta:meta])* $variant:ident),+ $(,)?
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        $vis enum $name { $(#[$first_meta])* $first, $($(#[$variant_meta])* $variant),+ }

        impl $crate::shader::Permutation for $name {
            const NONE: Self = Self::$first;
            const BITS: u32 = [$(Self::$variant),+].len() as u32;

            fn declare(_: &str, first_bit: u32, macros: &mut Vec<$crate::shader::Macro>) {
                let names = [$(stringify!($variant)),+];
                macros.extend((first_bit..).zip(names).map(|(bit, name)| $crate::shader::Macro::new(name, bit)));
            }

            fn pack(self) -> u128 {
                1 << self as u32 >> 1
            }

            fn unpack(bits: u128) -> Self {
                [$(Self::$variant),+].into_iter().find(|variant| bits & variant.pack() != 0).unwrap_or(Self::NONE)
            }
        }
    };
}
pub(crate) use permutation;

/// Lays out the fields of a struct, one after another.
pub struct Fields {
    next_bit: u32,
}

impl Fields {
    pub fn at(first_bit: u32) -> Self {
        Self { next_bit: first_bit }
    }

    /// The first bit of the next field.
    pub fn place<K: Permutation>(&mut self) -> u32 {
        self.next_bit += K::BITS;
        self.next_bit - K::BITS
    }
}

impl Permutation for bool {
    const NONE: Self = false;
    const BITS: u32 = 1;

    fn declare(field: &str, first_bit: u32, macros: &mut Vec<Macro>) {
        macros.push(Macro::new(field, first_bit));
    }

    fn pack(self) -> u128 {
        self.into()
    }

    fn unpack(bits: u128) -> Self {
        bits & 1 == 1
    }
}

/// For a program that has only one pipeline.
impl Permutation for () {
    const NONE: Self = ();
    const BITS: u32 = 0;

    fn declare(_: &str, _: u32, _: &mut Vec<Macro>) {}

    fn pack(self) -> u128 {
        0
    }

    fn unpack(_: u128) -> Self {}
}

impl Permutation for Option<CustomShader> {
    const NONE: Self = None;
    const BITS: u32 = 0;

    fn declare(_: &str, _: u32, _: &mut Vec<Macro>) {}

    fn pack(self) -> u128 {
        0
    }

    fn unpack(_: u128) -> Self {
        None
    }

    fn custom_shader(self) -> Option<CustomShader> {
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::ShaderStage;
    use crate::shader::program::Program;

    permutation! {
        enum Filter { Nearest, Linear, Cubic }
    }
    permutation! {
        struct Eight { a: bool, b: bool, c: bool, d: bool, e: bool, f: bool, g: bool, h: bool }
        struct Padding { a: Eight, b: Eight, c: Eight, d: Eight, e: Eight, f: Eight, g: Eight, h: Eight }
        struct BlurKey { wide: bool, filter: Filter, keeps_edges: bool }
        struct LongKey { padding: Padding, blur: BlurKey }
    }

    static BLUR: Program<u32, BlurKey> = Program::compute("blur", "blur.comp", [8, 8, 1])
        .named(&[("best", BlurKey { wide: true, filter: Filter::Cubic, keeps_edges: false })]);
    static LONG: Program<u32, LongKey> = Program::compute("long", "long.comp", [8, 8, 1]);

    const KEY: BlurKey = BlurKey { wide: false, filter: Filter::Cubic, keeps_edges: true };

    #[test]
    fn fields_become_macros() {
        let prelude = BLUR.key(KEY).prelude(ShaderStage::Compute);
        let expected = "#define WIDE 0\n#define LINEAR 0\n#define CUBIC 1\n#define KEEPS_EDGES 1\n";
        assert!(prelude.contains(expected), "{prelude}");
        let audited = ["base", "wide", "linear", "cubic", "keeps_edges", "best", "everything"];
        assert_eq!(BLUR.base().audited_permutations(), audited);
    }

    #[test]
    fn every_key_comes_back_from_its_bits_and_from_its_name() {
        for filter in [Filter::Nearest, Filter::Linear, Filter::Cubic] {
            for (wide, keeps_edges) in [(false, false), (false, true), (true, false), (true, true)] {
                let key = BlurKey { wide, filter, keeps_edges };
                assert_eq!(BlurKey::unpack(key.pack()), key);
                let listed = BLUR.key(key).listed().unwrap();
                assert!(BLUR.base().as_listed(&listed) == Some(BLUR.key(key)), "{listed:?}");
            }
        }
        assert!(BLUR.base().permutation_named("keeps_edges+cubic") == Some(BLUR.key(KEY)));
        assert!(BLUR.base().permutation_named("cubic+narrow").is_none());
    }

    #[test]
    fn a_key_may_have_more_than_64_macros() {
        let key = LongKey { blur: KEY, ..LongKey::NONE };
        assert_eq!(LongKey::unpack(key.pack()), key);
        assert_eq!(LONG.key(key).full_name(), "long cubic+keeps_edges");
    }
}
