//! The manifest: every texture's shape and thumbnail, and the file of every other asset. `docs/cooking.md` has the layout.

use std::sync::atomic::AtomicBool;

use bytemuck::{Pod, Zeroable};
use glam::UVec2;

use super::header::{Checksum, checksum, split_header};
use crate::asset::texture::{check_size, first_mip_within};
use crate::gpu::{Format, ImageDesc, Swizzle};

pub const FILE_NAME: &str = "emberline.manifest";
const MAGIC: &[u8; 8] = b"EMBERMAN";
/// A thumbnail is all the mips whose edges are at most this long.
const THUMBNAIL_SIZE: u32 = 32;

/// An offset from the start of the heap, which follows the tables, and a length.
type Span = [u32; 2];

/// Packed, as is the next, so that a table may lie anywhere in memory.
#[repr(C, packed)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct TextureRow {
    file: Span,
    thumbnail: Span,
    format: i32,
    size: [u32; 2],
    mips: u32,
    swizzle: Swizzle,
    unit: f32,
}

#[repr(C, packed)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct AssetRow {
    kind: u32,
    name: Span,
    file: Span,
    checksum: Checksum,
}

/// What a name stands for. The numbers are part of the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Scene = 0,
    Model = 1,
    /// A scene file's own materials, as a model without meshes.
    Materials = 2,
    Texture = 3,
    Environment = 4,
    /// Any other file that a scene names, such as a height map or a LUT, as it was.
    Copy = 5,
}

/// All that it takes to create a texture and to check its file.
#[derive(Clone, Debug, PartialEq)]
pub struct Footprint {
    pub file: String,
    pub desc: ImageDesc,
    pub swizzle: Swizzle,
    /// What a texel of 1 stands for. It is not 1 only in an environment.
    pub unit: f32,
}

impl Footprint {
    pub fn new(
        file: &str,
        format: Format,
        size: UVec2,
        mips: u32,
        swizzle: Swizzle,
        unit: f32,
    ) -> Result<Self, String> {
        check_size(size).map_err(|error| error.to_string())?;
        let desc = ImageDesc::new(format, size).mips(u32::MAX);
        let is_signed = [Format::BC4_SNORM_BLOCK, Format::BC5_SNORM_BLOCK].contains(&format);
        if !desc.has_blocks() || is_signed || mips != desc.mips || !(unit > 0.0 && unit.is_finite()) {
            return Err(format!("'{file}' is not a texture that cooking makes"));
        }
        Ok(Self { file: check_file(file)?.into(), desc, swizzle, unit })
    }

    /// The first mip of its thumbnail.
    pub fn thumbnail_mip(&self) -> u32 {
        first_mip_within(self.desc, THUMBNAIL_SIZE).unwrap_or(0)
    }
}

/// An asset's file, within the cooked folder.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub file: String,
    pub checksum: Checksum,
}

pub struct Manifest {
    bytes: Vec<u8>,
    pub checksum: Checksum,
    /// Where the textures, the assets and the heap start.
    starts: [usize; 3],
    /// For each texture, whether its file has been found wanting.
    pub broken: Vec<AtomicBool>,
}

impl Manifest {
    /// Checks the version and the checksum. Each row is checked when it is used.
    pub fn new(bytes: Vec<u8>) -> Result<Self, String> {
        puffin::profile_function!();
        let all = &bytes[..];
        let body = split_header(all, MAGIC, "manifest")?;
        let (sum, body) = body.split_first_chunk().ok_or("the manifest is cut short")?;
        if *sum != checksum(&[body]) {
            return Err("the manifest is damaged or cut short: its checksum is wrong".into());
        }
        let counts: [u32; 2] =
            bytemuck::pod_read_unaligned(body.get(..8).ok_or("the manifest is cut short")?);
        let textures = all.len() - body.len() + 8;
        let assets = textures + counts[0] as usize * size_of::<TextureRow>();
        let heap = assets + counts[1] as usize * size_of::<AssetRow>();
        if heap > all.len() {
            return Err("the manifest is damaged: its tables do not fit".into());
        }
        let broken = (0..counts[0]).map(|_| AtomicBool::new(false)).collect();
        Ok(Self { checksum: *sum, bytes, starts: [textures, assets, heap], broken })
    }

    /// A texture's number, its footprint and its thumbnail.
    pub fn texture(&self, file: &str) -> Result<(usize, Footprint, &[u8]), String> {
        let rows = self.table::<TextureRow>(0);
        let index = rows.binary_search_by_key(&file.as_bytes(), |row| self.span(row.file));
        let index = index.map_err(|_| format!("the manifest has no texture '{file}'"))?;
        let TextureRow { thumbnail, format, size, mips, swizzle, unit, .. } = rows[index];
        let footprint = Footprint::new(file, Format::from_raw(format), size.into(), mips, swizzle, unit)?;
        let thumbnail = self.span(thumbnail);
        if thumbnail.len() as u64 != footprint.desc.tail(footprint.thumbnail_mip()).bytes() {
            return Err(format!("the thumbnail of '{file}' has the wrong size"));
        }
        Ok((index, footprint, thumbnail))
    }

    pub fn asset(&self, kind: Kind, name: &str) -> Option<Entry> {
        let rows = self.table::<AssetRow>(1);
        let index =
            rows.binary_search_by_key(&(kind as u32, name.as_bytes()), |row| (row.kind, self.span(row.name)));
        let row = rows[index.ok()?];
        Some(Entry { file: check_file(self.text(row.file)).ok()?.into(), checksum: row.checksum })
    }

    /// In order.
    pub fn names(&self, kind: Kind) -> impl Iterator<Item = &str> {
        self.table::<AssetRow>(1)
            .iter()
            .filter(move |row| row.kind == kind as u32)
            .map(|row| self.text(row.name))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    fn table<T: Pod>(&self, which: usize) -> &[T] {
        bytemuck::try_cast_slice(&self.bytes()[self.starts[which]..self.starts[which + 1]])
            .unwrap_or_default()
    }

    fn span(&self, [offset, length]: Span) -> &[u8] {
        let rest = self.bytes().get(self.starts[2] + offset as usize..).unwrap_or_default();
        rest.get(..length as usize).unwrap_or_default()
    }

    fn text(&self, span: Span) -> &str {
        str::from_utf8(self.span(span)).unwrap_or_default()
    }
}

/// A manifest names nothing outside its own folder.
fn check_file(file: &str) -> Result<&str, String> {
    let is_plain = |step: &str| !step.is_empty() && !step.starts_with('.') && !step.contains(['\\', ':']);
    if file.split('/').all(is_plain) {
        Ok(file)
    } else {
        Err(format!("'{file}' is not within the cooked folder"))
    }
}

/// Textures are in the order of their files, and assets in that of their kinds and names.
#[cfg(feature = "cook")]
pub fn write<'a>(
    textures: impl ExactSizeIterator<Item = (&'a Footprint, &'a [u8])>,
    assets: impl ExactSizeIterator<Item = (&'a (Kind, String), &'a Entry)>,
) -> Result<Vec<u8>, String> {
    let mut body = bytemuck::bytes_of(&[textures.len() as u32, assets.len() as u32]).to_vec();
    let mut heap = Vec::new();
    let mut span = |bytes: &[u8]| {
        heap.extend_from_slice(bytes);
        [(heap.len() - bytes.len()) as u32, bytes.len() as u32]
    };
    for (&Footprint { ref file, desc, swizzle, unit }, thumbnail) in textures {
        let (file, thumbnail) = (span(file.as_bytes()), span(thumbnail));
        let (format, size) = (desc.format.as_raw(), desc.size.into());
        body.extend(bytemuck::bytes_of(&TextureRow {
            file,
            thumbnail,
            format,
            size,
            mips: desc.mips,
            swizzle,
            unit,
        }));
    }
    for ((kind, name), entry) in assets {
        let (name, file) = (span(name.as_bytes()), span(entry.file.as_bytes()));
        body.extend(bytemuck::bytes_of(&AssetRow {
            kind: *kind as u32,
            name,
            file,
            checksum: entry.checksum,
        }));
    }
    u32::try_from(heap.len()).map_err(|_| "the manifest would be larger than the limit of 4 GiB")?;
    Ok([&super::header::header(MAGIC), &checksum(&[&body, &heap])[..], &body, &heap].concat())
}
