//! The URIs of buffers and images. None reaches the network or a device file.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::shared::Outcome;
use crate::files::Inputs;
use crate::files::names::{find, is_remote};

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

pub fn read(uri: &str, folder: &Path, inputs: &Inputs) -> Outcome<Vec<u8>> {
    read_with_path(uri, folder, inputs).map(|it| it.0)
}

/// A data URI has no path.
pub fn read_with_path(uri: &str, folder: &Path, inputs: &Inputs) -> Outcome<(Vec<u8>, Option<PathBuf>)> {
    if let Some(rest) = uri.strip_prefix("data:") {
        let (_, encoded) = rest.split_once(";base64,").ok_or("its data URI is not in base64")?;
        let decoded =
            BASE64.decode(encoded).or_else(|_| BASE64.decode(encoded.split_whitespace().collect::<String>()));
        return decoded
            .map(|bytes| (bytes, None))
            .map_err(|error| format!("its data URI is damaged: {error}"));
    }
    let literal = uri.strip_prefix("file://").unwrap_or(uri).replace('\\', "/");
    let decoded = percent_encoding::percent_decode_str(&literal).decode_utf8_lossy().replace('\\', "/");
    if is_remote(&decoded) {
        return Err(format!("'{uri}' is not a local file"));
    }
    // Some exporters forget to encode, so a percent sign may be meant as it stands.
    let found = [&decoded, &literal].into_iter().find_map(|name| find(folder, Path::new(name)));
    if found.is_none() {
        inputs.note(&Path::new(".").join(folder).join(&decoded));
    }
    let path = found.ok_or_else(|| format!("'{uri}' was not found"))?;
    let bytes = inputs.read(&path).map_err(|error| format!("'{uri}': {error}"))?;
    Ok((bytes, std::path::absolute(path).ok()))
}
