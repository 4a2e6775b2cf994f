//! Turns what egui draws into a canvas, as any game's UI would be.

use std::collections::HashMap;

use egui::epaint::{ImageData, Primitive};
use egui::{ClippedPrimitive, Color32, TextureId, TexturesDelta};
use emberline::glam::Vec2;
use emberline::{Canvas, CanvasVertex, ColorSpace, Result, Texture};

#[derive(Default)]
pub struct Painter {
    /// egui changes its images in parts, so their texels are kept.
    textures: HashMap<TextureId, (Vec<Color32>, Texture)>,
}

impl Painter {
    pub fn paint(
        &mut self,
        shapes: Vec<ClippedPrimitive>,
        mut delta: TexturesDelta,
        canvas: &mut Canvas,
    ) -> Result<()> {
        let freed = std::mem::take(&mut delta.free);
        for (id, changes) in std::mem::take(&mut delta.set) {
            changes.into_iter().try_for_each(|change| self.update(id, change.pos, &change.image))?;
        }
        let point = |it: egui::Pos2| Vec2::new(it.x, it.y);
        for clipped in shapes {
            let Primitive::Mesh(mesh) = clipped.primitive else { continue };
            let vertices = mesh.indices.iter().map(|&index| mesh.vertices[index as usize]);
            canvas.clip(Some([clipped.clip_rect.min, clipped.clip_rect.max].map(point))).triangles(
                self.textures.get(&mesh.texture_id).map(|(_, texture)| texture),
                vertices.map(|it| CanvasVertex::new(point(it.pos), point(it.uv), it.color.to_array())),
            );
        }
        self.textures.retain(|id, _| !freed.contains(id));
        Ok(())
    }

    /// With a `corner`, the image replaces only a part.
    fn update(&mut self, id: TextureId, corner: Option<[usize; 2]>, image: &ImageData) -> Result<()> {
        let (ImageData::Color(part), size) = (image, image.resolution());
        let (texels, size) = match corner.zip(self.textures.remove(&id)) {
            Some(([x, y], (mut texels, old))) => {
                let rows = texels.chunks_mut(old.size().x as usize).skip(y);
                rows.zip(part.pixels().chunks(size[0]))
                    .for_each(|(row, new)| row[x..][..new.len()].copy_from_slice(new));
                (texels, old.size().into())
            }
            None => (part.pixels().to_vec(), size.map(|edge| edge as u32)),
        };
        let straight = texels.iter().flat_map(Color32::to_srgba_unmultiplied).collect();
        self.textures
            .insert(id, (texels, Texture::from_rgba8(size[0], size[1], straight, ColorSpace::Linear)?));
        Ok(())
    }
}
