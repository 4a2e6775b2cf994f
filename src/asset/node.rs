//! The named nodes of a model.

use std::ops::Range;

use glam::Affine3A;
use serde::{Deserialize, Serialize};

/// A node of a glTF file that has a name or extras, such as a door or a spawn point.
// Cooked models store it by the names of its fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[doc(alias("object", "custom properties"))]
pub struct Node {
    /// Several may share one.
    pub name: String,
    /// Its `extras` as JSON, which is where Blender puts custom properties.
    pub extras: Option<String>,
    /// The nearest above it, by its number in [`Model::nodes`](crate::Model::nodes).
    pub parent: Option<usize>,
    /// Where it is in the model, at rest.
    pub transform: Affine3A,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Nodes {
    /// Each is followed by all that are under it.
    pub all: Vec<Node>,
    /// The node of each of the model's parts, and of each of its lights. Either list may be short.
    pub of_parts: Vec<Option<usize>>,
    pub of_lights: Vec<Option<usize>>,
}

impl Nodes {
    /// The numbers of each node of a name and of all under it.
    pub fn subtrees(&self, name: &str) -> Vec<Range<usize>> {
        let roots = self.all.iter().enumerate().filter(|(_, node)| node.name == name);
        let under =
            |root: usize| self.all[root + 1..].iter().take_while(|node| node.parent >= Some(root)).count();
        roots.map(|(root, _)| root..root + 1 + under(root)).collect()
    }

    /// A node and all above it.
    pub fn lineage(&self, node: Option<usize>) -> impl Iterator<Item = &Node> {
        std::iter::successors(node.map(|it| &self.all[it]), |node| node.parent.map(|it| &self.all[it]))
    }

    pub fn is_sound(&self) -> bool {
        self.all
            .iter()
            .enumerate()
            .all(|(number, node)| node.parent < Some(number) && node.transform.is_finite())
            && self.of_parts.iter().chain(&self.of_lights).all(|&node| node < Some(self.all.len()))
    }
}
