//! Types that Rust and GLSL share. Each is written once, in Rust, and its GLSL is generated.
//!
//! Shaders use the scalar block layout, which packs as `#[repr(C)]` does when there is no padding.

use glam::{IVec2, Mat4, UVec2, UVec4, Vec2, Vec3, Vec4};

/// A value that a shader can read.
pub trait GpuType {
    /// Its alignment in the scalar block layout.
    const ALIGN: usize = 4;

    /// Declares whatever the type needs, and returns its name in GLSL.
    fn declare(glsl: &mut Glsl) -> String;

    /// Appends its bytes. The writer is already aligned.
    fn write(&self, out: &mut Writer);
}

/// GLSL declarations, each made once.
#[derive(Default)]
pub struct Glsl {
    /// The declarations so far.
    pub text: String,
    declared: Vec<String>,
}

impl Glsl {
    /// Adds the declaration of `name` unless it is there already, and returns the name.
    pub fn once(&mut self, name: String, declaration: &str) -> String {
        if !self.declared.contains(&name) {
            self.declared.push(name.clone());
            self.text += declaration;
        }
        name
    }
}

/// Bytes for the GPU, with holes for the indices and addresses that are not known yet.
#[derive(Default)]
pub struct Writer {
    /// What has been written.
    pub bytes: Vec<u8>,
    /// The offset of each hole, and its owner's token for what belongs there.
    pub holes: Vec<(usize, u32)>,
}

impl Writer {
    /// Pads to a multiple of `alignment`, and returns the offset.
    pub fn align(&mut self, alignment: usize) -> usize {
        self.bytes.resize(self.bytes.len().next_multiple_of(alignment), 0);
        self.bytes.len()
    }

    /// Appends a value where the layout puts it.
    pub fn put<T: GpuType>(&mut self, value: &T) {
        self.align(T::ALIGN);
        value.write(self);
    }

    /// Appends `bytes` zeros, which are to be filled in if there is a token.
    pub fn hole(&mut self, bytes: usize, token: Option<u32>) {
        self.holes.extend(token.map(|token| (self.bytes.len(), token)));
        self.bytes.resize(self.bytes.len() + bytes, 0);
    }
}

macro_rules! plain_types {
    ($($rust:ty => $glsl:literal),+) => {$(
        impl GpuType for $rust {
            const ALIGN: usize = if size_of::<$rust>() == 8 && align_of::<$rust>() == 8 { 8 } else { 4 };

            fn declare(_: &mut Glsl) -> String {
                $glsl.into()
            }

            fn write(&self, out: &mut Writer) {
                out.bytes.extend_from_slice(bytemuck::bytes_of(self));
            }
        }
    )+};
}

plain_types!(
    f32 => "float", u32 => "uint", i32 => "int", u64 => "uint64_t", IVec2 => "ivec2", UVec2 => "uvec2", UVec4 => "uvec4",
    Vec2 => "vec2", Vec3 => "vec3", Vec4 => "vec4", Mat4 => "mat4"
);

impl<T: GpuType, const N: usize> GpuType for [T; N] {
    const ALIGN: usize = T::ALIGN;

    fn declare(glsl: &mut Glsl) -> String {
        format!("{}[{N}]", T::declare(glsl))
    }

    fn write(&self, out: &mut Writer) {
        self.iter().for_each(|element| out.put(element));
    }
}

/// Two floats as one word, for `unpack_pair`. A driver that loads lane by lane then makes half as many loads.
pub fn pack_pair(x: f32, y: f32) -> u64 {
    u64::from(x.to_bits()) | u64::from(y.to_bits()) << 32
}

/// A colour of any brightness as one word, for `unpack_rgb`. Red and green keep 13 bits of mantissa, and blue 12.
pub fn pack_rgb(color: Vec3) -> u64 {
    let [r, g, b] = color.clamp(Vec3::ZERO, Vec3::splat(1e38)).abs().to_array().map(f32::to_bits);
    let (r, g, b) = ((r + 512) & !1023, (g + 512) & !1023, (b + 1024) >> 11);
    u64::from(r | b >> 10) | u64::from(g | b & 1023) << 32
}

/// Values from 0 to 1 in 16 bits each, the first lowest.
pub fn pack_unorms<const N: usize>(values: [f32; N]) -> u64 {
    values.iter().rev().fold(0, |word, value| word << 16 | (value.clamp(0.0, 1.0) * 65535.0).round() as u64)
}

/// Defines a struct, and the constants that go with it, for Rust and for GLSL at once.
///
/// With `plain` in front, it is also `Pod`, so that arrays of it can be copied to the GPU as they are.
macro_rules! gpu_struct {
    ($(#[$meta:meta])* $visibility:vis plain struct $name:ident $body:tt $($constants:tt)*) => {
        $crate::shader::gpu_struct! {
            $(#[$meta])*
            #[repr(C)]
            #[derive(Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
            $visibility struct $name $body $($constants)*
        }
    };
    (
        $(#[$meta:meta])*
        $visibility:vis struct $name:ident { $($(#[$field_meta:meta])* $field:ident: $type:ty),+ $(,)? }
        $($(#[$constant_meta:meta])* const $constant:ident: $constant_type:ty = $value:expr;)*
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy)]
        $visibility struct $name { $($(#[$field_meta])* pub $field: $type),+ }

        impl $name {
            $($(#[$constant_meta])* pub const $constant: $constant_type = $value;)*
        }

        impl $crate::shader::GpuType for $name {
            const ALIGN: usize = {
                let mut maximum = 4;
                $(if <$type as $crate::shader::GpuType>::ALIGN > maximum { maximum = <$type as $crate::shader::GpuType>::ALIGN })+
                maximum
            };

            fn declare(glsl: &mut $crate::shader::Glsl) -> String {
                let mut text = format!("struct {} {{\n", stringify!($name));
                $(text += &format!("    {} {};\n", <$type>::declare(glsl), stringify!($field));)+
                text += "};\n";
                $(
                    let kind = <$constant_type>::declare(glsl);
                    text += &format!("const {kind} {} = {kind}({:?});\n", stringify!($constant), Self::$constant);
                )*
                glsl.once(stringify!($name).into(), &text)
            }

            fn write(&self, out: &mut $crate::shader::Writer) {
                $(
                    out.put(&self.$field);
                    // Compilers disagree on whether an inner struct ends in padding, so none may need any.
                    let end_is_aligned = out.bytes.len().is_multiple_of(<$type>::ALIGN);
                    debug_assert!(end_is_aligned, "pad the type of `{}`", stringify!($field));
                )+
            }
        }
    };
}
pub(crate) use gpu_struct;

#[cfg(test)]
mod tests {
    use super::*;

    gpu_struct! {
        plain struct Inner { position: Vec3, id: u32 }
        const LIMIT: u32 = 7;
    }

    gpu_struct! {
        struct Outer { scale: f32, pair: [Inner; 2], tint: Vec4, last: Inner }
    }

    #[test]
    fn glsl_declares_each_struct_once_and_before_its_use() {
        let mut glsl = Glsl::default();
        assert_eq!(Outer::declare(&mut glsl), "Outer");
        let expected = "struct Inner {\n    vec3 position;\n    uint id;\n};\nconst uint LIMIT = uint(7);\n\
            struct Outer {\n    float scale;\n    Inner[2] pair;\n    vec4 tint;\n    Inner last;\n};\n";
        assert_eq!(glsl.text, expected);
    }

    #[test]
    fn a_packed_colour_keeps_four_digits_at_any_brightness() {
        for color in [Vec3::ZERO, Vec3::new(1e-20, 0.3, 7.7), Vec3::new(1e30, -0.0, 0.999_999)] {
            let (low, high) = (pack_rgb(color) as u32, (pack_rgb(color) >> 32) as u32);
            let back = Vec3::from(
                [low & !1023, high & !1023, (low & 1023) << 21 | (high & 1023) << 11].map(f32::from_bits),
            );
            assert!((back - color).abs().cmple(color.abs() * 1.3e-4).all(), "{back}");
        }
    }

    #[test]
    fn fields_are_packed_without_the_padding_that_rust_adds() {
        let inner = Inner { position: Vec3::ZERO, id: Inner::LIMIT };
        let mut out = Writer::default();
        out.put(&Outer { scale: 1.0, pair: [inner; 2], tint: Vec4::splat(2.0), last: inner });
        assert_eq!(out.bytes.len(), 4 + 32 + 16 + 16);
        assert_eq!(out.bytes[36..40], 2f32.to_ne_bytes());
        assert_eq!(out.bytes[64..], 7u32.to_ne_bytes());
    }
}
