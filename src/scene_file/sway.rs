//! A scene file's sways.

use super::asset_source::AssetSource;
use super::convert::given;
use super::error::{SpannedError, WithSpan};
use super::format;
use crate::asset::{Keyframes, Pivot, Sway};
use crate::files::Inputs;

/// Calls a builder's method with each entry's amount and rate.
macro_rules! swings {
    ($sway:expr, $entry:expr, $($name:ident),+) => {{
        let sway = $sway;
        $(let sway = $entry.$name.iter().fold(sway, |sway, it| sway.$name(it.amount.into(), it.hz));)+
        sway
    }};
}

impl format::Sway {
    pub(super) fn load(&self, asset_source: &AssetSource, inputs: &Inputs) -> Result<Sway, SpannedError> {
        let bends = [(Pivot::Object, &self.object), (Pivot::Branch, &self.branch), (Pivot::Leaf, &self.leaf)];
        let bends = bends.into_iter().filter_map(|(pivot, bend)| Some((pivot, bend.as_ref()?)));
        let sway = bends.fold(Sway::new(), |sway, (pivot, it)| sway.bend(pivot, it.degrees, it.hz));
        let sway = swings!(sway, self, flutter, uv_wind, bob, rock, spin, pulse, ripples, swarm);
        let sway = self.cloth.iter().fold(sway, |sway, it| sway.cloth(it.amount, it.wavelength, it.hz));
        let sway =
            self.wrap.iter().fold(sway, |sway, it| sway.wrap(it.size_m.into(), it.drift_m_per_s.into()));
        let sway = given!(sway, inertia_s_per_m: self.inertia_s_per_m, variety: self.variety, shelter: self.shelter, about: self.about);
        let sway = given!(sway, push_degrees: self.push_degrees, droop_degrees: self.droop_degrees, morph: self.morph, billboard: self.billboard);
        let Some(it) = &self.keyframes else { return Ok(sway) };
        let path = |name: &format::Text| asset_source.path(name.get_ref(), inputs).at(name);
        let (offsets, scale) = (path(&it.offsets)?, it.scale.unwrap_or(1.0));
        let keyframes = match (&it.normals, &it.turns) {
            (Some(_), Some(turns)) => {
                return Err((turns.span(), "keyframes have normals or turns, not both".into()));
            }
            (_, Some(turns)) => Keyframes::load_parts(offsets, path(turns)?, scale),
            (normals, _) => {
                Keyframes::load_vertices(offsets, normals.as_ref().map(path).transpose()?.as_deref(), scale)
            }
        };
        Ok(sway.keyframes(keyframes.at(&it.offsets)?, it.frames_per_s))
    }
}
