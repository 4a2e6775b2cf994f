//! Reports that are saved for a later run to be compared with.

use std::path::Path;

use emberline::{Error, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::files;

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Saved<T> {
    version: u32,
    report: T,
}

pub fn store(path: &Path, report: &impl Serialize) -> Result<()> {
    let json = serde_json::to_vec_pretty(&Saved { version: VERSION, report }).map_err(std::io::Error::from);
    json.and_then(|json| files::write_atomically(path, &json))
        .map_err(|error| Error::System(format!("{}: {error}", path.display())))
}

/// Reads what `--save` wrote, or what `--json` printed.
pub fn load<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let read = || -> Result<T, Box<dyn std::error::Error>> {
        let mut json: serde_json::Value = serde_json::from_str(&files::text(&files::read(path)?))?;
        let report = match json.get("version") {
            None => json,
            Some(version) if version == VERSION => json["report"].take(),
            Some(version) => Err(format!("its version is {version}, and this release reads {VERSION}"))?,
        };
        Ok(serde_json::from_value(report)
            .map_err(|error| format!("not a report of this command: {error}"))?)
    };
    read().map_err(|cause| Error::Invalid(format!("{}: {cause}", path.display())))
}
