//! Opens a glTF or GLB file, and reads its buffers.

use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

use super::document::Document;
use super::schema::{MESHOPT_EXTENSIONS, Root, extension};
use super::shared::Outcome;
use super::{json, uri};
use crate::files::{self, Inputs};

/// Those of XMP are only metadata.
const SUPPORTED: &[&str] = &[
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_diffuse_transmission",
    "KHR_materials_dispersion",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
    "KHR_xmp",
    "KHR_xmp_json_ld",
    "MSFT_lod",
    "MSFT_texture_dds",
];

impl Document {
    pub fn open(path: &Path, inputs: &Inputs, warnings: &mut Vec<String>) -> Outcome<Self> {
        puffin::profile_function!();
        let file = inputs.read(path).map_err(|error| error.to_string())?;
        let (json, binary) =
            if file.starts_with(b"glTF") { split_glb(&file)? } else { (0..file.len(), None) };
        let root = json::parse(&files::text(&file[json]))?;
        check_support(&root, warnings)?;

        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        let mut binary = binary.map(|range| (file, range));
        let mut buffers = Vec::new();
        for (index, buffer) in root.buffers.iter().enumerate() {
            let is_fallback = |name| extension!(buffer, name).is_some_and(|it| it["fallback"] == true);
            buffers.push(match &buffer.uri {
                _ if MESHOPT_EXTENSIONS.into_iter().any(is_fallback) => Default::default(),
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
        Ok(Self { unpacked: vec![OnceLock::new(); root.buffer_views.len()], root, folder, buffers })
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

fn check_support(root: &Root, warnings: &mut Vec<String>) -> Outcome<()> {
    json::check_version(&root.asset.version)?;
    let unknown =
        |names: &[String]| names.iter().filter(|name| !SUPPORTED.contains(&name.as_str())).cloned().collect();
    let (required, used): (Vec<_>, Vec<_>) =
        (unknown(&root.extensions_required), unknown(&root.extensions_used));
    if !required.is_empty() {
        return Err(format!("it requires {}, which is not supported", required.join(" and ")));
    }
    warnings.extend(used.iter().map(|name| format!("the extension {name} is ignored")));
    Ok(())
}
