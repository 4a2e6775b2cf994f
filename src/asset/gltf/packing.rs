//! Buffer views that meshoptimizer has compressed.

use bytemuck::{Pod, Zeroable, cast_slice_mut};
use gltf_json::{Buffer, Index, buffer};
use serde::Deserialize;

use super::document::Document;
use super::schema::{MESHOPT_EXTENSIONS, extension};
use super::shared::{Outcome, item};

/// The codec cannot do better, so a claim beyond it is refused before anything is allocated.
const BEST_RATIO: usize = 1024;
const MAX_BYTES: usize = 1 << 31;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Packed {
    buffer: Index<Buffer>,
    #[serde(default)]
    byte_offset: usize,
    byte_length: usize,
    byte_stride: usize,
    count: usize,
    mode: String,
    filter: Option<String>,
}

pub fn unpack(document: &Document, extension: &serde_json::Value) -> Outcome<Vec<u8>> {
    puffin::profile_function!();
    let Packed { buffer, byte_offset, byte_length, byte_stride: stride, count, mode, filter } =
        Packed::deserialize(extension).map_err(|error| error.to_string())?;
    let bytes = document.bytes(buffer, byte_offset, byte_length)?;
    if count.saturating_mul(stride) > MAX_BYTES.min(bytes.len() * BEST_RATIO) {
        return Err(format!("{byte_length} compressed bytes cannot hold {count} elements of {stride}"));
    }
    // The decoders abort on a count or a stride that they do not take.
    let decoded = match (mode.as_str(), stride) {
        ("TRIANGLES", 2) if count.is_multiple_of(3) => {
            meshopt::decode_index_buffer::<u16>(bytes, count).map(flatten)
        }
        ("TRIANGLES", 4) if count.is_multiple_of(3) => {
            meshopt::decode_index_buffer::<u32>(bytes, count).map(flatten)
        }
        ("INDICES", 2) => meshopt::decode_index_sequence::<u16>(bytes, count).map(flatten),
        ("INDICES", 4) => meshopt::decode_index_sequence::<u32>(bytes, count).map(flatten),
        ("ATTRIBUTES", 4..=256) if stride.is_multiple_of(4) => {
            return attributes(bytes, count, stride, filter.as_deref());
        }
        _ => return Err(format!("the mode {mode} does not take {count} elements of {stride} bytes")),
    };
    decoded.map_err(damaged)
}

fn attributes(bytes: &[u8], count: usize, stride: usize, filter: Option<&str>) -> Outcome<Vec<u8>> {
    // The crate takes the stride from a type.
    macro_rules! decoders {
        ($($words:literal)+) => { [$(words::<$words>),+] };
    }
    let decoders = decoders!(
        1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32
        33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64
    );
    let mut words = decoders[stride / 4 - 1](bytes, count).map_err(damaged)?;
    match (filter.unwrap_or("NONE"), stride) {
        ("NONE", _) => {}
        ("OCTAHEDRAL", 4) => meshopt::decode_filter_oct::<i8>(cast_slice_mut(&mut words)),
        ("OCTAHEDRAL", 8) => meshopt::decode_filter_oct::<i16>(cast_slice_mut(&mut words)),
        ("QUATERNION", 8) => meshopt::decode_filter_quat(cast_slice_mut(&mut words)),
        ("EXPONENTIAL", _) => meshopt::decode_filter_exp::<1>(cast_slice_mut(&mut words)),
        ("COLOR", 4) => meshopt::decode_filter_color::<u8>(cast_slice_mut(&mut words)),
        ("COLOR", 8) => meshopt::decode_filter_color::<u16>(cast_slice_mut(&mut words)),
        (filter, _) => return Err(format!("the filter {filter} does not take elements of {stride} bytes")),
    }
    Ok(flatten(words))
}

fn words<const N: usize>(bytes: &[u8], count: usize) -> meshopt::Result<Vec<u32>> {
    #[derive(Clone, Copy, Pod, Zeroable)]
    #[repr(transparent)]
    struct Element<const N: usize>([u32; N]);

    impl<const N: usize> Default for Element<N> {
        fn default() -> Self {
            Self::zeroed()
        }
    }
    meshopt::decode_vertex_buffer::<Element<N>>(bytes, count).map(bytemuck::cast_vec)
}

fn flatten<T: Pod>(values: Vec<T>) -> Vec<u8> {
    bytemuck::cast_slice(&values).into()
}

fn damaged(_: meshopt::Error) -> String {
    "its compressed data is damaged".into()
}

impl Document {
    /// A buffer view's bytes, and its stride if it has one.
    pub fn view(&self, index: Index<buffer::View>) -> Outcome<(&[u8], Option<usize>)> {
        let view = item(&self.root.buffer_views, index, "buffer view")?;
        let bytes = match MESHOPT_EXTENSIONS.into_iter().find_map(|name| extension!(view, name)) {
            Some(packed) => self.unpacked[index.value()]
                .get_or_init(|| unpack(self, packed))
                .as_deref()
                .map_err(String::clone),
            None => self.bytes(
                view.buffer,
                view.byte_offset.map_or(0, |offset| offset.0 as usize),
                view.byte_length.0 as usize,
            ),
        };
        let bytes = bytes.map_err(|cause| format!("buffer view {index}: {cause}"))?;
        Ok((bytes, view.byte_stride.map(|stride| stride.0).filter(|&stride| stride > 0)))
    }
}
