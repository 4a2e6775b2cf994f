//! A cooked texture's file. It is plain KTX2, with a checksum for each mip among its keys.
//!
//! KTX2 keeps the smallest mip first, so any mip and all below it are one read from the start of the file.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use ktx2::Header;

use super::header::{Checksum, checksum};
use super::manifest::Footprint;
use super::mip_source::{MipFile, MipSource};
use crate::asset::texture::ktx::{level, part, value};
use crate::asset::texture::{EncodedImage, More, Texture};

const CHECKSUMS_KEY: &str = "EmberlineChecksums";
/// All before the first mip fits in this.
const MAX_HEADER_BYTES: u64 = 1024;

impl MipFile {
    pub fn is_broken(&self) -> bool {
        match &self.source {
            MipSource::Cooked { row, .. } => row.0.broken[row.1].load(Ordering::Relaxed),
            MipSource::Encoded { is_broken, .. } => is_broken.load(Ordering::Relaxed),
        }
    }

    /// Reads this mip and all below it. The first failure of a file is a warning.
    pub fn read(&self, first_mip: u32) -> Option<Texture> {
        puffin::profile_function!(&self.footprint.file);
        let (path, row) = match &self.source {
            MipSource::Cooked { path, row } => (path, row),
            MipSource::Encoded { image, is_broken } => {
                let whole = image.decode();
                is_broken.store(whole.is_none(), Ordering::Relaxed);
                return Some(whole?.at_most(self.footprint.desc.mip_size(first_mip).max_element()));
            }
        };
        let read = read_start(path, MAX_HEADER_BYTES + self.footprint.desc.tail(first_mip).bytes());
        let mips = read
            .map_err(|error| error.to_string())
            .and_then(|(start, length)| mips(&self.footprint, &start, length, first_mip));
        let warn = |cause: &String| {
            if !row.0.broken[row.1].swap(true, Ordering::Relaxed) {
                log::warn!("{}: {cause}; its thumbnail stays", path.display());
            }
        };
        Some(self.footprint.texture(first_mip, mips.inspect_err(warn).ok()?))
    }
}

impl Texture {
    /// Its thumbnail, whose finer mips are streamed from the image that it was decoded from.
    pub(crate) fn streamed_from(self, image: Arc<EncodedImage>) -> Self {
        let footprint =
            Footprint { file: self.name.clone(), desc: self.desc, swizzle: self.swizzle, unit: 1.0 };
        let thumbnail = self.at_most(footprint.desc.mip_size(footprint.thumbnail_mip()).max_element());
        let file = MipFile {
            footprint,
            delay: Duration::ZERO,
            source: MipSource::Encoded { image, is_broken: false.into() },
        };
        Self { more: Some(More::Mips(Arc::new(file))), ..thumbnail }
    }
}

impl Footprint {
    pub(super) fn texture(&self, first_mip: u32, bytes: Vec<u8>) -> Texture {
        Texture { swizzle: self.swizzle, ..Texture::new(&self.file, self.desc.tail(first_mip), bytes) }
    }

    /// It covers the footprint too, so that another texture's file cannot pass for this one's.
    fn checksum(&self, mip: &[u8]) -> Checksum {
        let shape =
            [self.desc.format.as_raw() as u32, self.desc.size.x, self.desc.size.y, self.unit.to_bits()];
        checksum(&[self.file.as_bytes(), bytemuck::bytes_of(&shape), &self.swizzle, mip])
    }
}

/// Also gives the file's length. Opening a pipe might never end.
fn read_start(path: &Path, maximum: u64) -> std::io::Result<(Vec<u8>, u64)> {
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(std::io::Error::other("not a regular file"));
    }
    let mut start = Vec::with_capacity(maximum.min(metadata.len()) as usize);
    File::open(path)?.take(maximum).read_to_end(&mut start)?;
    Ok((start, metadata.len()))
}

/// The checked mips from `first_mip` down, largest first, out of the start of a file of this length.
pub fn mips(footprint: &Footprint, start: &[u8], length: u64, first_mip: u32) -> Result<Vec<u8>, String> {
    let cut_short = || format!("the file is cut short at {length} bytes");
    let damaged = || String::from("the file's header is damaged");
    let header = Header::from_bytes(start.first_chunk().ok_or_else(cut_short)?).map_err(|_| damaged())?;
    let (desc, offset) = (footprint.desc, |mip| level(start, mip).map(|level| level.byte_offset));
    if offset(0).is_none_or(|offset| offset.saturating_add(desc.mip_bytes(0)) > length) {
        return Err(cut_short());
    }
    let checksums = value(start, &header, CHECKSUMS_KEY).ok_or_else(damaged)?.as_chunks().0;
    let mut bytes = Vec::with_capacity(desc.tail(first_mip).bytes() as usize);
    for mip in first_mip..desc.mips {
        let data = offset(mip).and_then(|offset| part(start, offset, desc.mip_bytes(mip)));
        let data = data.ok_or_else(damaged)?;
        if checksums.get(mip as usize) != Some(&footprint.checksum(data)) {
            return Err(format!("mip {mip} is damaged: its checksum is wrong"));
        }
        bytes.extend_from_slice(data);
    }
    Ok(bytes)
}

#[cfg(feature = "cook")]
const UNIT_KEY: &str = "EmberlineUnit";

/// The footprint and the thumbnail of a whole file, if every byte that matters is sound.
#[cfg(feature = "cook")]
pub fn inspect(file: &str, bytes: &[u8]) -> Option<(Footprint, Vec<u8>)> {
    let header = Header::from_bytes(bytes.first_chunk()?).ok()?;
    let format = crate::gpu::Format::from_raw(header.format?.value() as i32);
    let swizzle = *value(bytes, &header, "KTXswizzle")?.first_chunk()?;
    let unit = f32::from_le_bytes(*value(bytes, &header, UNIT_KEY)?.first_chunk()?);
    let size = glam::UVec2::new(header.pixel_width, header.pixel_height);
    let footprint = Footprint::new(file, format, size, header.level_count, swizzle, unit).ok()?;
    let all = mips(&footprint, bytes, bytes.len() as u64, 0).ok()?;
    let thumbnail = all[all.len() - footprint.desc.tail(footprint.thumbnail_mip()).bytes() as usize..].into();
    Some((footprint, thumbnail))
}

/// `texture` has the footprint's shape.
#[cfg(feature = "cook")]
pub fn write(footprint: &Footprint, texture: &Texture) -> Result<Vec<u8>, String> {
    let desc = footprint.desc;
    let format = ktx2::Format::new(desc.format.as_raw() as u32).ok_or("a texture has no format")?;
    let (basic, type_size) = ktx2::dfd::Basic::from_format(format).map_err(|error| error.to_string())?;
    let sized = |length: usize, bytes: &[u8]| [&(length as u32).to_le_bytes(), bytes].concat();
    let block = ktx2::dfd::Block::Basic(basic).to_vec();
    let descriptor = sized(block.len() + 4, &block);

    let checksums = Vec::from_iter((0..desc.mips).flat_map(|mip| footprint.checksum(texture.mip(mip))));
    let (swizzle, unit) = ([&footprint.swizzle[..], &[0]].concat(), footprint.unit.to_le_bytes());
    // KTX2 wants its keys in order.
    let all = [
        (CHECKSUMS_KEY, &checksums[..]),
        (UNIT_KEY, &unit),
        ("KTXswizzle", &swizzle),
        ("KTXwriter", b"Emberline\0"),
    ];
    let mut pairs = Vec::new();
    for (key, value) in all {
        let pair = [key.as_bytes(), &[0], value].concat();
        pairs.extend(sized(pair.len(), &pair));
        pairs.resize(pairs.len().next_multiple_of(4), 0);
    }

    let descriptor_at = Header::LENGTH + desc.mips as usize * ktx2::LevelIndex::LENGTH;
    let pairs_at = descriptor_at + descriptor.len();
    let block_bytes = desc.mip_bytes(desc.mips - 1) as usize;
    let mips_at = (pairs_at + pairs.len()).next_multiple_of(block_bytes);
    let header = Header {
        format: Some(format),
        type_size,
        pixel_width: desc.size.x,
        pixel_height: desc.size.y,
        pixel_depth: 0,
        layer_count: 0,
        face_count: 1,
        level_count: desc.mips,
        supercompression_scheme: None,
        index: ktx2::Index {
            dfd_byte_offset: descriptor_at as u32,
            dfd_byte_length: descriptor.len() as u32,
            kvd_byte_offset: pairs_at as u32,
            kvd_byte_length: pairs.len() as u32,
            sgd_byte_offset: 0,
            sgd_byte_length: 0,
        },
    };
    let mut bytes = header.as_bytes().to_vec();
    for mip in 0..desc.mips {
        let byte_length = desc.mip_bytes(mip);
        let byte_offset = mips_at as u64 + desc.tail(mip).bytes() - byte_length;
        bytes.extend(
            ktx2::LevelIndex { byte_offset, byte_length, uncompressed_byte_length: byte_length }.as_bytes(),
        );
    }
    bytes.extend(descriptor.into_iter().chain(pairs));
    bytes.resize(mips_at, 0);
    (0..desc.mips).rev().for_each(|mip| bytes.extend_from_slice(texture.mip(mip)));
    Ok(bytes)
}
