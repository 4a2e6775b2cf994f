//! A glTF file's JSON and buffers, from either container.

use std::ops::Range;
use std::path::{Path, PathBuf};

use gltf_json::{Index, Root, buffer};

use super::{Outcome, item, uri};
use crate::files::{self, Inputs};

const SUPPORTED: [&str; 8] = [
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_basisu",
    "KHR_texture_transform",
    "MSFT_lod",
    "MSFT_texture_dds",
];

pub struct Document {
    pub root: Root,
    pub folder: PathBuf,
    /// Each buffer, as a range of the file that holds it.
    buffers: Vec<(Vec<u8>, Range<usize>)>,
}

impl Document {
    pub fn open(path: &Path, inputs: &Inputs, warnings: &mut Vec<String>) -> Outcome<Self> {
        puffin::profile_function!();
        let file = inputs.read(path).map_err(|error| error.to_string())?;
        let (json, binary) =
            if file.starts_with(b"glTF") { split_glb(&file)? } else { (0..file.len(), None) };
        let root = parse(&files::text(&file[json]))?;
        check_support(&root, warnings)?;

        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        let mut binary = binary.map(|range| (file, range));
        let mut buffers = Vec::new();
        for (index, buffer) in root.buffers.iter().enumerate() {
            buffers.push(match &buffer.uri {
                Some(uri) => {
                    let bytes = uri::read(uri, &folder, inputs)
                        .map_err(|cause| format!("buffer {index}: {cause}"))?;
                    let whole = 0..bytes.len();
                    (bytes, whole)
                }
                // Later ones are placeholders for compressed data, and a view that reads one fails.
                None => binary.take().unwrap_or_default(),
            });
        }
        Ok(Self { root, folder, buffers })
    }

    /// A buffer view's bytes, and its stride if it has one.
    pub fn view(&self, index: Index<buffer::View>) -> Outcome<(&[u8], Option<usize>)> {
        let view = item(&self.root.buffer_views, index, "buffer view")?;
        item(&self.root.buffers, view.buffer, "buffer")?;
        let (bytes, range) = &self.buffers[view.buffer.value()];
        let start = view.byte_offset.map_or(0, |offset| offset.0 as usize);
        let part = bytes[range.clone()].get(start..).and_then(|rest| rest.get(..view.byte_length.0 as usize));
        let part = part.ok_or_else(|| {
            format!(
                "buffer view {index} reaches past the end of buffer {}, which has {} bytes",
                view.buffer,
                range.len()
            )
        })?;
        Ok((part, view.byte_stride.map(|stride| stride.0).filter(|&stride| stride > 0)))
    }
}

/// The ranges of the JSON chunk and of the binary one.
fn split_glb(file: &[u8]) -> Outcome<(Range<usize>, Option<Range<usize>>)> {
    let cut_short = || format!("the file is cut short at {} bytes", file.len());
    let word = |at: usize| {
        let bytes = file.get(at..).and_then(<[u8]>::first_chunk).ok_or_else(cut_short)?;
        Outcome::Ok(u32::from_le_bytes(*bytes) as usize)
    };
    if word(4)? != 2 {
        return Err(format!("this is a GLB of version {}, and only 2 is read", word(4)?));
    }
    let (end, mut at, mut json, mut binary) = (word(8)?, 12, None, None);
    while at + 8 <= end {
        let chunk = at + 8..at + 8 + word(at)?;
        match file.get(at + 4..chunk.end).ok_or_else(cut_short)?.split_at(4).0 {
            b"JSON" => _ = json.get_or_insert(chunk.clone()),
            b"BIN\0" => _ = binary.get_or_insert(chunk.clone()),
            _ => {}
        }
        at = chunk.end;
    }
    Ok((json.ok_or("the GLB has no JSON chunk")?, binary))
}

fn parse(text: &str) -> Outcome<Root> {
    // Some writers pad with zeros, where the specification says spaces.
    let text = text.trim_end_matches('\0');
    if !text.trim_start().starts_with('{') {
        return Err("not a glTF file".into());
    }
    serde_json::from_str(text).or_else(|error| {
        let mut value: serde_json::Value =
            serde_json::from_str(text).map_err(|error| format!("invalid JSON: {error}"))?;
        check_version(value["asset"]["version"].as_str().unwrap_or("2"))?;
        // The specification lets a scene leave out its nodes, and the schema crate does not.
        let scenes = value.get_mut("scenes").and_then(|scenes| scenes.as_array_mut()).into_iter().flatten();
        scenes
            .filter_map(|scene| scene.as_object_mut())
            .for_each(|scene| _ = scene.entry("nodes").or_insert([0; 0].into()));
        // The first error is the one with a line and column.
        serde_json::from_str(&value.to_string()).map_err(|_| format!("invalid glTF: {error}"))
    })
}

fn check_version(version: &str) -> Outcome<()> {
    match version.split('.').next() {
        Some("2") => Ok(()),
        _ => Err(format!("this is glTF {version}, and only 2 is read")),
    }
}

fn check_support(root: &Root, warnings: &mut Vec<String>) -> Outcome<()> {
    check_version(&root.asset.version)?;
    let unknown =
        |names: &[String]| names.iter().filter(|name| !SUPPORTED.contains(&name.as_str())).cloned().collect();
    let (required, used): (Vec<_>, Vec<_>) =
        (unknown(&root.extensions_required), unknown(&root.extensions_used));
    if !required.is_empty() {
        return Err(format!("it requires {}, which is not supported", required.join(" and ")));
    }
    warnings.extend(used.iter().map(|name| format!("the extension {name} is ignored")));
    let morphs =
        root.meshes.iter().flat_map(|mesh| &mesh.primitives).any(|primitive| primitive.targets.is_some());
    let moving = [
        (!root.animations.is_empty(), "animations"),
        (!root.skins.is_empty(), "skins"),
        (morphs, "morph targets"),
    ];
    warnings.extend(moving.iter().filter(|kind| kind.0).map(|kind| format!("{} are ignored", kind.1)));
    Ok(())
}
