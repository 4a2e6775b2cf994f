//! Animation that is baked into images: a row for each frame, and a column for each vertex or part.

use std::path::Path;
use std::sync::Arc;

use glam::{Quat, UVec2, Vec3, Vec4};

use crate::asset::texture::decode_image;
use crate::error::require;
use crate::shader::{gpu_struct, pack_unorms};
use crate::{Error, Result, files};

/// In 80 MiB.
const MAX_KEYS: usize = 1 << 22;

gpu_struct! {
    /// `turn` is a normal or a quaternion, in 16 bits each from -1 to 1.
    pub plain struct Key { offset: Vec3, turn: UVec2 }
    const KEYS_MOVE_VERTICES: u32 = 0;
    const KEYS_HAVE_NORMALS: u32 = 1;
    const KEYS_TURN_PARTS: u32 = 2;
}

/// Frames for a [`Sway`](crate::Sway::keyframes), which blends between them. Each vertex reads its own
/// [column](crate::MeshBuilder::keyframe_columns). There may be 4,194,304 values in all. Clones share the data.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias("vertex animation texture"))]
pub struct Keyframes {
    pub(crate) keys: Arc<[Key]>,
    pub(super) columns: u32,
    pub(super) kind: u32,
    /// The longest offset.
    pub(super) reach: f32,
}

impl Keyframes {
    /// Each vertex's offset from its place and its normal, frame after frame.
    pub fn of_vertices(columns: u32, offsets: &[Vec3], normals: Option<&[Vec3]>) -> Result<Self> {
        let normals = normals.map(|all| Vec::from_iter(all.iter().map(|it| it.extend(0.0))));
        Self::new(columns, offsets, normals, Key::KEYS_HAVE_NORMALS)
    }

    /// Each part's offset and its turn about its pivot, frame after frame.
    pub fn of_parts(columns: u32, offsets: &[Vec3], turns: &[Quat]) -> Result<Self> {
        Self::new(columns, offsets, Some(turns.iter().map(|&it| it.into()).collect()), Key::KEYS_TURN_PARTS)
    }

    /// As [`of_vertices`](Self::of_vertices), from vertex animation textures whose top rows are the first frame.
    ///
    /// An EXR is read as it is, and any other image as running from -1 to 1. Offsets are multiplied by `scale`.
    pub fn load_vertices(offsets: impl AsRef<Path>, normals: Option<&Path>, scale: f32) -> Result<Self> {
        let ((columns, moves), turns) = read_both(offsets.as_ref(), normals, scale)?;
        let normals = turns.map(|all| Vec::from_iter(all.iter().map(|it| it.truncate())));
        Self::of_vertices(columns, &moves, normals.as_deref())
            .map_err(|error| Error::file(offsets.as_ref(), error))
    }

    /// The same for [`of_parts`](Self::of_parts), with quaternions in four channels.
    pub fn load_parts(offsets: impl AsRef<Path>, turns: impl AsRef<Path>, scale: f32) -> Result<Self> {
        let ((columns, moves), turns) = read_both(offsets.as_ref(), Some(turns.as_ref()), scale)?;
        Self::new(columns, &moves, turns, Key::KEYS_TURN_PARTS)
            .map_err(|error| Error::file(offsets.as_ref(), error))
    }

    fn new(columns: u32, offsets: &[Vec3], turns: Option<Vec<Vec4>>, kind: u32) -> Result<Self> {
        let count = offsets.len();
        require!(
            (1..=1 << 16).contains(&columns)
                && (1..=MAX_KEYS).contains(&count)
                && count.is_multiple_of(columns as usize),
            "keyframes are whole rows of up to 65,536 columns and {MAX_KEYS} values, not {count} values in {columns} columns"
        );
        let kind = if turns.is_some() { kind } else { Key::KEYS_MOVE_VERTICES };
        let turns = turns.unwrap_or_else(|| vec![Vec4::W; count]);
        require!(turns.len() == count, "keyframes have {count} offsets but {} normals or turns", turns.len());
        require!(
            offsets.iter().all(|it| it.length() <= 1e6),
            "a keyframe's offset is not finite, or is over a million"
        );
        let key = |(&offset, turn): (&Vec3, Vec4)| {
            let word = pack_unorms((turn.normalize_or(Vec4::W) * 0.5 + 0.5).into());
            Key { offset, turn: UVec2::new(word as u32, (word >> 32) as u32) }
        };
        let reach = offsets.iter().map(|it| it.length()).fold(0.0, f32::max);
        Ok(Self { keys: offsets.iter().zip(turns).map(key).collect(), columns, kind, reach })
    }

    pub(super) fn frames(&self) -> u32 {
        self.keys.len() as u32 / self.columns
    }

    pub(super) fn turns_parts(&self) -> bool {
        self.kind == Key::KEYS_TURN_PARTS
    }
}

/// With the number of its columns.
type Grid<T> = (u32, Vec<T>);

fn read_both(offsets: &Path, turns: Option<&Path>, scale: f32) -> Result<(Grid<Vec3>, Option<Vec<Vec4>>)> {
    let (columns, moves) = read(offsets)?;
    let turns = turns.map(|path| match read(path)? {
        (width, all) if (width, all.len()) == (columns, moves.len()) => Ok(all),
        _ => Err(Error::file(path, "it is not of the same size as the image of offsets")),
    });
    Ok(((columns, moves.iter().map(|it| it.truncate() * scale).collect()), turns.transpose()?))
}

fn read(path: &Path) -> Result<Grid<Vec4>> {
    let bytes = files::read(path).map_err(|error| Error::file(path, error))?;
    let image = decode_image(&bytes).map_err(|cause| Error::file(path, cause))?;
    if image.width() as usize * image.height() as usize > MAX_KEYS {
        return Err(Error::file(path, format!("it has more than {MAX_KEYS} texels")));
    }
    let is_float = matches!(image.color(), image::ColorType::Rgb32F | image::ColorType::Rgba32F);
    let value = |texel: &image::Rgba<f32>| {
        if is_float { Vec4::from(texel.0) } else { Vec4::from(texel.0) * 2.0 - 1.0 }
    };
    Ok((image.width(), image.into_rgba32f().pixels().map(value).collect()))
}
