//! Shaders that were compiled ahead of time, with the list of the pipelines that they make up.
//!
//! A file is [`MAGIC`], the version and the length of a JSON index as little-endian words, a BLAKE3 hash of the rest, the index, and
//! each shader's SPIR-V, deflated. A shader is found by the hash of its whole source, so a stale one is merely never found.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::sources;
use crate::{Error, Result, files};

const MAGIC: &[u8; 8] = b"EMBSPIRV";
const VERSION: u32 = 2;
const MAX_SHADER_BYTES: usize = 64 << 20;

/// A pipeline by its names, so that a later release either builds the same one or finds none.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct ListedPipeline {
    pub program: String,
    pub permutation: String,
    /// The Vulkan format that it draws to, where that is not its own.
    pub target: Option<i32>,
}

#[derive(Serialize, Deserialize)]
struct Index {
    release: String,
    /// Of its built-in shaders. The first release wrote none.
    #[serde(default)]
    fingerprint: String,
    /// Version 1 has `pipelines` in its place, whose raw bits only the release that wrote them can read.
    #[serde(default)]
    permutations: Vec<ListedPipeline>,
    /// The hash of each one's source, and its deflated length.
    shaders: Vec<(String, usize)>,
}

#[derive(Default)]
pub struct Pack {
    pub path: PathBuf,
    /// Whether this release saved it. Another's has few of this one's shaders, or none.
    pub is_current: bool,
    pub pipelines: Vec<ListedPipeline>,
    shaders: BTreeMap<String, Vec<u8>>,
}

impl Pack {
    pub fn load(path: &Path) -> Result<Self> {
        let bytes = files::read(path).map_err(|error| Error::file(path, error))?;
        let pack = Self::parse(&bytes).map_err(|cause| Error::file(path, cause))?;
        if !pack.is_current && cfg!(not(has_shaderc)) {
            return Err(Error::file(
                path,
                "another release saved this shader pack, and this build cannot compile; make it again",
            ));
        } else if !pack.is_current {
            log::warn!(
                "{}: another release saved this shader pack, so shaders are compiled; save it again",
                path.display()
            );
        }
        Ok(Self { path: path.into(), ..pack })
    }

    fn parse(bytes: &[u8]) -> Result<Self, String> {
        const DAMAGED: &str = "the shader pack is damaged or cut short";
        let (head, body) = bytes
            .strip_prefix(MAGIC)
            .ok_or("it is no shader pack")?
            .split_first_chunk::<40>()
            .ok_or(DAMAGED)?;
        let [version, index_bytes] = [0, 1].map(|word| u32::from_le_bytes(head.as_chunks().0[word]));
        if !(1..=VERSION).contains(&version) {
            return Err(format!(
                "the shader pack has version {version}, and this release reads up to {VERSION}"
            ));
        }
        let (index, mut rest) = body
            .split_at_checked(index_bytes as usize)
            .filter(|_| blake3::hash(body) == head[8..])
            .ok_or(DAMAGED)?;
        let Index { release, fingerprint, permutations, shaders } =
            serde_json::from_slice(index).map_err(|error| error.to_string())?;
        let shaders =
            shaders.into_iter().map(|(hash, len)| Ok((hash, rest.split_off(..len).ok_or(DAMAGED)?.to_vec())));
        let is_current = release == env!("CARGO_PKG_VERSION") && fingerprint == sources::fingerprint();
        Ok(Self {
            path: PathBuf::new(),
            is_current,
            pipelines: permutations,
            shaders: shaders.collect::<Result<_, String>>()?,
        })
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        let index = Index {
            release: env!("CARGO_PKG_VERSION").into(),
            fingerprint: sources::fingerprint(),
            permutations: self.pipelines.clone(),
            shaders: self.shaders.iter().map(|(hash, bytes)| (hash.clone(), bytes.len())).collect(),
        };
        let mut body = serde_json::to_vec(&index).map_err(|error| Error::file(path, error))?;
        let words = [VERSION, body.len() as u32].map(u32::to_le_bytes);
        self.shaders.values().for_each(|bytes| body.extend(bytes));
        let bytes = [MAGIC, words.as_flattened(), blake3::hash(&body).as_bytes(), &body].concat();
        files::write_atomically(path, &bytes).map_err(|error| Error::file(path, error))
    }

    pub fn get(&self, source: blake3::Hash) -> Option<Vec<u8>> {
        miniz_oxide::inflate::decompress_to_vec_with_limit(
            self.shaders.get(source.to_hex().as_str())?,
            MAX_SHADER_BYTES,
        )
        .ok()
    }

    /// Keeps another's too, such as those of custom materials that this run has not met.
    pub fn add_shaders_of(&mut self, other: &Self) {
        self.shaders.extend(other.shaders.clone());
    }

    pub fn add(&mut self, source: blake3::Hash, spirv: &[u32]) {
        let deflate = || miniz_oxide::deflate::compress_to_vec(bytemuck::cast_slice(spirv), 6);
        self.shaders.entry(source.to_hex().to_string()).or_insert_with(deflate);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pack_comes_back_whole_or_not_at_all() {
        let (folder, source) = (tempfile::tempdir().unwrap(), blake3::hash(b"source"));
        let (path, mut pack) = (
            folder.path().join("a.pack"),
            Pack {
                pipelines: vec![ListedPipeline {
                    program: "sky".into(),
                    permutation: "fog".into(),
                    target: None,
                }],
                ..Pack::default()
            },
        );
        pack.add(source, &[0x0403_0201]);
        pack.save(&path).unwrap();
        let read = Pack::load(&path).unwrap();
        assert_eq!((read.get(source), read.pipelines), (Some(vec![1, 2, 3, 4]), pack.pipelines));

        let whole = std::fs::read(&path).unwrap();
        for place in 0..whole.len() {
            let mut bytes = whole.clone();
            bytes[place] ^= 0x10;
            assert!(Pack::parse(&bytes).is_err() && Pack::parse(&whole[..place]).is_err(), "{place}");
        }
    }
}
