//! How many vector registers each pipeline may take.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use emberline::{Error, Result};
use serde::Deserialize;

use super::gpu::Gpu;
use super::row::{Row, sorted_macros};
use crate::files;

const BUILT_IN: &str = include_str!("../../../../assets/budgets.toml");

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Budgets {
    #[serde(rename = "version")]
    _version: u32,
    #[serde(default)]
    console: Profile,
    #[serde(default)]
    desktop: Profile,
}

/// By a pipeline's family, or by that and one permutation or feature.
type Profile = BTreeMap<String, Stages>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stages {
    vertex: Option<u32>,
    fragment: Option<u32>,
    compute: Option<u32>,
}

impl Budgets {
    /// A file's, with the built-in ones for each pipeline that it says nothing of, such as one of a later release.
    pub fn load(path: Option<&Path>) -> Result<Self> {
        let built_in: Self = files::parse_toml(BUILT_IN, 1).map_err(Error::Invalid)?;
        let Some(path) = path else { return Ok(built_in) };
        let bytes = files::read(path).map_err(|error| error.to_string());
        let own = bytes.and_then(|bytes| files::parse_toml(&files::text(&bytes), 1));
        let mut own: Self = own.map_err(|cause| Error::Invalid(format!("{}: {cause}", path.display())))?;
        let pipeline = |key: &String| key.split(' ').next().map(String::from);
        for (own, built_in) in [(&mut own.console, built_in.console), (&mut own.desktop, built_in.desktop)] {
            let named = BTreeSet::from_iter(own.keys().map(pipeline));
            own.extend(built_in.into_iter().filter(|(key, _)| !named.contains(&pipeline(key))));
        }
        Ok(own)
    }

    pub fn of(&self, Row { profile, gpu, .. }: &Row) -> Option<u32> {
        let budgets = if matches!(gpu, Gpu::Rdna3 | Gpu::Native) { &self.desktop } else { &self.console };
        let of = |name: &String| {
            let stages = budgets.get(name)?;
            match profile.stage.as_str() {
                "vertex" => stages.vertex,
                "fragment" => stages.fragment,
                _ => stages.compute,
            }
        };
        let (pipeline, permutation) = (&profile.pipeline, &profile.permutation);
        let by_feature = permutation.split('+').filter_map(|feature| of(&format!("{pipeline} +{feature}")));
        let is_its_own = |key: &&String| {
            key.split_once(' ').is_some_and(|(family, own)| {
                family == pipeline && sorted_macros(own) == sorted_macros(permutation)
            })
        };
        budgets.keys().find(is_its_own).and_then(of).or_else(|| by_feature.max()).or_else(|| of(pipeline))
    }
}

/// Why a row fails the check, if it does.
pub fn fault(row: &Row) -> Option<String> {
    let fault = match (row.profile.vgprs, row.budget_vgprs, row.profile.spills) {
        (_, None, _) => "has no budget".into(),
        (None, ..) => "has no register count".into(),
        (_, _, Some(spills @ 1..)) => format!("spills {spills} registers"),
        (Some(vgprs), Some(budget), _) if vgprs > budget => {
            format!("takes {vgprs} VGPRs, over its budget of {budget}")
        }
        _ => return None,
    };
    Some(format!("{} {fault}", row.name()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_of_macros_does_not_matter() {
        let text = "version = 1\n[console]\nsky = { fragment = 24 }\n'sky fog+dynamic' = { fragment = 48 }";
        let budgets: Budgets = files::parse_toml(text, 1).unwrap();
        let profile = serde_json::json!({ "pipeline": "sky", "permutation": "", "stage": "fragment", "device": "", "wave_size": 64, "statistics": {} });
        let mut row = Row::new(Gpu::Gcn2, serde_json::from_value(profile).unwrap());
        let found = ["dynamic+fog", "fog+dynamic", "fog"].map(|permutation| {
            row.profile.permutation = permutation.into();
            (budgets.of(&row), row.identity())
        });
        assert_eq!((found[0].0, found[2].0), (Some(48), Some(24)));
        assert_eq!(found[0], found[1]);
    }
}
