//! What an animation channel drives, as a JSON pointer.

use super::schema::ChannelTarget;

pub const VISIBILITY: &str = "/extensions/KHR_node_visibility/visible";
const LIGHTS: &str = "extensions/KHR_lights_punctual/lights";

pub fn pointer(target: &ChannelTarget) -> String {
    match (target.extensions["KHR_animation_pointer"]["pointer"].as_str(), target.node) {
        (Some(pointer), _) => pointer.into(),
        (None, Some(node)) => format!("/nodes/{node}/{}", target.path),
        (None, None) => target.path.clone(),
    }
}

/// A property of one item of a list.
pub struct Pointer<'a> {
    pub list: &'static str,
    pub index: usize,
    pub path: &'a str,
}

impl<'a> Pointer<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        ["nodes", "materials", "cameras", LIGHTS].into_iter().find_map(|list| {
            let rest = text.strip_prefix('/')?.strip_prefix(list)?.strip_prefix('/')?;
            let (index, path) = rest.split_at(rest.find('/')?);
            Some(Self { list, index: index.parse().ok()?, path })
        })
    }
}
