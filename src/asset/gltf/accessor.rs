//! Accessors of any component type: strided, normalised and sparse.

use gltf_json::accessor::{ComponentType, GenericComponentType, IndexComponentType};
use gltf_json::mesh::{Primitive, Semantic};
use gltf_json::validation::Checked::Valid;
use gltf_json::{Accessor, Index, buffer};
use smallvec::SmallVec;

use super::document::Document;
use super::shared::Outcome;

/// The longest accessor without a buffer view, which has no data to bound it.
const MAX_UNBACKED: usize = 1 << 24;

impl Document {
    /// Vectors of `N` floats. Components that the accessor lacks are 1, which suits alpha.
    pub fn floats<const N: usize, T: From<[f32; N]>>(&self, index: usize) -> Outcome<Vec<T>> {
        self.elements(index, |bytes, kind, normalized| {
            let mut components = bytes.chunks_exact(kind.size());
            T::from(std::array::from_fn(|_| {
                components.next().map_or(1.0, |bytes| float(bytes, kind, normalized))
            }))
        })
    }

    /// Every component, one after the other.
    pub fn numbers(&self, index: usize) -> Outcome<Vec<f32>> {
        let elements = self.elements(index, |bytes, kind, normalized| {
            SmallVec::<[f32; 4]>::from_iter(
                bytes.chunks_exact(kind.size()).map(|bytes| float(bytes, kind, normalized)),
            )
        })?;
        Ok(elements.into_iter().flatten().collect())
    }

    pub fn indices(&self, index: usize) -> Outcome<Vec<u32>> {
        self.elements(index, |bytes, kind, _| unsigned(&bytes[..kind.size()]))
    }

    fn elements<T>(
        &self,
        index: usize,
        convert: impl Fn(&[u8], ComponentType, bool) -> T,
    ) -> Outcome<Vec<T>> {
        let accessor =
            self.root.accessors.get(index).ok_or_else(|| format!("accessor {index} does not exist"))?;
        self.read(accessor, convert).map_err(|cause| format!("accessor {index}: {cause}"))
    }

    fn read<T>(
        &self,
        accessor: &Accessor,
        convert: impl Fn(&[u8], ComponentType, bool) -> T,
    ) -> Outcome<Vec<T>> {
        let (Valid(GenericComponentType(kind)), Valid(shape)) = (accessor.component_type, accessor.type_)
        else {
            return Err("its type is unknown".into());
        };
        let (count, size) = (accessor.count.0 as usize, kind.size() * shape.multiplicity());
        let convert = |bytes: &[u8]| convert(bytes, kind, accessor.normalized);
        let offset = accessor.byte_offset.map_or(0, |offset| offset.0);
        let mut values: Vec<T> = match accessor.buffer_view {
            Some(view) => self.slices(view, offset, count, size)?.map(convert).collect(),
            None if count <= MAX_UNBACKED => (0..count).map(|_| convert(&[0; 64][..size])).collect(),
            None => return Err(format!("it has {count} elements and no buffer view")),
        };
        if let Some(sparse) = &accessor.sparse {
            let Valid(IndexComponentType(index_kind)) = sparse.indices.component_type else {
                return Err("the type of its sparse indices is unknown".into());
            };
            let changes = sparse.count.0 as usize;
            let places = self.slices(
                sparse.indices.buffer_view,
                sparse.indices.byte_offset.0,
                changes,
                index_kind.size(),
            )?;
            let news = self.slices(sparse.values.buffer_view, sparse.values.byte_offset.0, changes, size)?;
            for (place, bytes) in places.map(unsigned).zip(news) {
                *values
                    .get_mut(place as usize)
                    .ok_or_else(|| format!("sparse index {place} is past its end"))? = convert(bytes);
            }
        }
        Ok(values)
    }

    /// Checks that the view holds every element before anything is allocated for them.
    fn slices(
        &self,
        view: Index<buffer::View>,
        offset: u64,
        count: usize,
        size: usize,
    ) -> Outcome<impl Iterator<Item = &[u8]>> {
        let (bytes, stride) = self.view(view)?;
        let (offset, stride) = (offset as usize, stride.unwrap_or(size));
        let end = count
            .checked_sub(1)
            .map_or(0, |last| last.saturating_mul(stride).saturating_add(offset).saturating_add(size));
        if end > bytes.len() || stride < size {
            return Err(format!(
                "{count} elements of {size} bytes do not fit buffer view {view}, which has {}",
                bytes.len()
            ));
        }
        Ok((0..count).map(move |element| &bytes[offset + element * stride..][..size]))
    }
}

fn unsigned(bytes: &[u8]) -> u32 {
    match *bytes {
        [a, b, c, d] => u32::from_le_bytes([a, b, c, d]),
        [a, b] => u16::from_le_bytes([a, b]).into(),
        _ => bytes[0].into(),
    }
}

fn float(bytes: &[u8], kind: ComponentType, normalized: bool) -> f32 {
    let bits = unsigned(bytes);
    let (value, one) = match kind {
        ComponentType::F32 => return f32::from_bits(bits),
        ComponentType::I8 => (f32::from(bits as i8), 127.0),
        ComponentType::I16 => (f32::from(bits as i16), 32767.0),
        ComponentType::U8 => (bits as f32, 255.0),
        ComponentType::U16 => (bits as f32, 65535.0),
        ComponentType::U32 => (bits as f32, u32::MAX as f32),
    };
    if normalized { (value / one).max(-1.0) } else { value }
}

pub fn attribute(primitive: &Primitive, semantic: Semantic) -> Option<usize> {
    primitive.attributes.get(&Valid(semantic)).map(|index| index.value())
}
