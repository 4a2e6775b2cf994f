//! The version and the checksums that cooked files carry.

use crate::Result;

/// Of the manifest and of models.
const VERSION: u32 = 1;

/// The start of a BLAKE3 hash.
pub type Checksum = [u8; 16];

/// Of all the parts, one after another.
pub fn checksum(parts: &[&[u8]]) -> Checksum {
    let (mut hasher, mut sum) = (blake3::Hasher::new(), Checksum::default());
    parts.iter().for_each(|part| _ = hasher.update(part));
    hasher.finalize_xof().fill(&mut sum);
    sum
}

#[cfg(feature = "cook")]
pub(super) fn header(magic: &[u8; 8]) -> Vec<u8> {
    [&magic[..], &VERSION.to_le_bytes()].concat()
}

/// What follows the magic and the version. A newer file is not blamed for anything else.
pub(super) fn split_header<'a>(bytes: &'a [u8], magic: &[u8; 8], kind: &str) -> Result<&'a [u8], String> {
    let rest = bytes.strip_prefix(magic).and_then(<[u8]>::split_first_chunk);
    let (version, rest) = rest.ok_or_else(|| format!("not an Emberline {kind}, or one that is cut short"))?;
    match u32::from_le_bytes(*version) {
        1..=VERSION => Ok(rest),
        0 => Err(format!("the {kind} is damaged: its version is 0")),
        version => Err(format!(
            "the {kind} is of the newer version {version}, and this release reads up to {VERSION}"
        )),
    }
}
