//! The parts of glTF's schema that `gltf-json` lacks, or holds too strictly.

use gltf_json::{
    Accessor, Asset, Buffer, Camera, Image, Index, Mesh, Node, Skin, Texture, buffer, extensions, texture,
};
use serde::Deserialize;
use serde_json::Value;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Root {
    pub asset: Asset,
    #[serde(default)]
    pub extensions_used: Vec<String>,
    #[serde(default)]
    pub extensions_required: Vec<String>,
    #[serde(default)]
    pub extensions: extensions::root::Root,
    #[serde(default)]
    pub accessors: Vec<Accessor>,
    #[serde(default)]
    pub animations: Vec<Animation>,
    #[serde(default)]
    pub buffers: Vec<Buffer>,
    #[serde(default)]
    pub buffer_views: Vec<buffer::View>,
    #[serde(default)]
    pub cameras: Vec<Camera>,
    #[serde(default)]
    pub images: Vec<Image>,
    /// Read by path, as animation names their properties.
    #[serde(default)]
    pub materials: Vec<Value>,
    #[serde(default)]
    pub meshes: Vec<Mesh>,
    #[serde(default)]
    pub nodes: Vec<Node>,
    #[serde(default)]
    pub samplers: Vec<texture::Sampler>,
    #[serde(default)]
    pub scenes: Vec<Scene>,
    #[serde(default)]
    pub skins: Vec<Skin>,
    #[serde(default)]
    pub textures: Vec<Texture>,
    pub scene: Option<Index<Scene>>,
}

#[derive(Deserialize)]
pub struct Scene {
    pub name: Option<String>,
    #[serde(default)]
    pub nodes: Vec<Index<Node>>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Animation {
    pub name: Option<String>,
    pub channels: Vec<Channel>,
    pub samplers: Vec<Sampler>,
}

#[derive(Deserialize)]
pub struct Channel {
    pub sampler: Index<Sampler>,
    pub target: ChannelTarget,
}

#[derive(Deserialize)]
pub struct ChannelTarget {
    pub node: Option<usize>,
    pub path: String,
    #[serde(default)]
    pub extensions: Value,
}

#[derive(Deserialize)]
pub struct Sampler {
    pub input: usize,
    pub output: usize,
    pub interpolation: Option<String>,
}

/// An extension of an object whose schema keeps those that it does not know.
macro_rules! extension {
    ($object:expr, $name:expr) => {
        $object.extensions.as_ref().and_then(|all| all.others.get($name))
    };
}
pub(super) use extension;

pub fn number(value: &Value) -> Option<usize> {
    u32::try_from(value.as_u64()?).ok().map(|number| number as usize)
}

/// Sets as many as there are, from a number or an array of them.
pub fn read_numbers(value: Option<&Value>, numbers: &mut [f32]) {
    let Some(value) = value else { return };
    let given = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    numbers
        .iter_mut()
        .zip(given)
        .for_each(|(number, given)| *number = given.as_f64().map_or(*number, |it| it as f32));
}

pub const MESHOPT_EXTENSIONS: [&str; 2] = ["KHR_meshopt_compression", "EXT_meshopt_compression"];
