//! The GPUs that shaders are compiled for.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Gpu {
    /// PS4 and Xbox One
    Gcn2,
    /// PS4 Pro and Xbox One X
    Gcn4,
    /// PS5, Xbox Series and Steam Deck
    Rdna2,
    /// Desktop
    Rdna3,
    /// This machine's own
    Native,
}

impl Gpu {
    pub const AMD: [Self; 4] = [Self::Gcn2, Self::Gcn4, Self::Rdna2, Self::Rdna3];

    pub(super) fn family(self) -> Option<&'static str> {
        ["bonaire", "polaris10", "navi21", "navi31"].get(self as usize).copied()
    }
}

impl std::fmt::Display for Gpu {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.pad(&format!("{self:?}").to_lowercase())
    }
}
