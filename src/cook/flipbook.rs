//! Repacks a flipbook: each picture is cut to what shows in it, and the cuts are laid on shelves.

use glam::{UVec2, Vec2};
use image::{GenericImage, GenericImageView, ImageFormat, RgbaImage};

use crate::asset::{Blending, FrameRow, Material, ModelImage};

/// Clear texels around a cut, for filtering. It is also a block's edge, so no two pictures share a block.
const MARGIN: u32 = 4;
/// A smaller saving is not worth the margins' bleeding in far mips.
const MOST_KEPT: f32 = 0.9;

/// Replaces the image and tells the material, if that saves enough. Only 8-bit PNG and WebP images are tried.
pub fn repack(image: &mut ModelImage, material: &mut Material, grid: UVec2) -> Option<()> {
    let bytes = image.bytes.as_ref().ok()?;
    let is_plain = matches!(image::guess_format(bytes), Ok(ImageFormat::Png | ImageFormat::WebP));
    let source = crate::asset::texture::decode_image(is_plain.then_some(bytes)?).ok()?;
    let source =
        (source.color().bytes_per_pixel() == source.color().channel_count()).then(|| source.into_rgba8())?;
    let shows = |[red, green, blue, alpha]: [u8; 4]| match material.style.effect.blending {
        Blending::Alpha | Blending::AdditiveAlpha | Blending::Pane => alpha > 0,
        Blending::Additive => red | green | blue > 0,
        _ => red | green | blue | alpha > 0,
    };
    let (packed, frames) = pack(&source, grid, shows)?;
    let mut bytes = std::io::Cursor::new(Vec::new());
    packed.write_to(&mut bytes, ImageFormat::Png).ok()?;
    (image.bytes, material.style.packed_frames) = (Ok(bytes.into_inner()), frames);
    Some(())
}

fn pack(
    source: &RgbaImage,
    grid: UVec2,
    shows: impl Fn([u8; 4]) -> bool,
) -> Option<(RgbaImage, Vec<FrameRow>)> {
    let whole = UVec2::from(source.dimensions());
    let cell = (grid.min_element() > 0 && whole % grid == UVec2::ZERO).then(|| whole / grid)?;
    let corner = |frame: usize| UVec2::new(frame as u32 % grid.x, frame as u32 / grid.x) * cell;
    let cuts = Vec::from_iter((0..grid.element_product() as usize).map(|frame| {
        let picture = source.view(corner(frame).x, corner(frame).y, cell.x, cell.y);
        let shown = picture.pixels().filter(|it| shows(it.2.0)).map(|(x, y, _)| UVec2::new(x, y));
        let [low, high] =
            shown.map(|it| [it, it]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or([cell / 2; 2]);
        [low.saturating_sub(UVec2::splat(MARGIN)) / MARGIN * MARGIN, (high + 1 + MARGIN).min(cell)]
    }));
    let sizes =
        Vec::from_iter(cuts.iter().map(|[low, high]| (high - low).map(|it| it.next_multiple_of(MARGIN))));
    let widths = (sizes.iter().map(|it| it.x).max()?..=whole.x.max(whole.y)).step_by(MARGIN as usize);
    // Of two as small, the squarer.
    let (size, places) = widths
        .map(|width| shelve(&sizes, width))
        .filter(|it| it.0.y <= whole.max_element())
        .min_by_key(|it| (it.0 + 8).element_product())?;
    if size.as_vec2().element_product() > MOST_KEPT * whole.as_vec2().element_product() {
        return None;
    }

    let mut packed = RgbaImage::new(size.x, size.y);
    let mut lay = |(frame, ([low, high], place)): (usize, ([UVec2; 2], UVec2))| {
        let (from, extent) = (corner(frame) + low, high - low);
        packed.copy_from(&*source.view(from.x, from.y, extent.x, extent.y), place.x, place.y).ok()?;
        let [low, high, place, cell, size]: [Vec2; 5] = [low, high, place, cell, size].map(|it| it.as_vec2());
        Some(FrameRow {
            low: low / cell,
            high: high / cell,
            uv_scale: cell / size,
            uv_shift: (place - low) / size,
        })
    };
    let frames = cuts.into_iter().zip(places).enumerate().map(&mut lay).collect::<Option<_>>()?;
    Some((packed, frames))
}

/// The tallest come first, and each goes on the first shelf that has room. Returns the size of it all, and each one's corner.
fn shelve(sizes: &[UVec2], width: u32) -> (UVec2, Vec<UVec2>) {
    let mut order = Vec::from_iter(0..sizes.len());
    order.sort_by_key(|&index| std::cmp::Reverse(sizes[index].y));
    let (mut shelves, mut places, mut height) = (Vec::<UVec2>::new(), vec![UVec2::ZERO; sizes.len()], 0);
    for index in order {
        let shelf = shelves.iter().position(|end| end.x + sizes[index].x <= width).unwrap_or_else(|| {
            shelves.push(UVec2::new(0, height));
            height += sizes[index].y;
            shelves.len() - 1
        });
        places[index] = shelves[shelf];
        shelves[shelf].x += sizes[index].x;
    }
    (UVec2::new(width, height), places)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_growing_puff_takes_half_the_texels_and_keeps_every_one_that_shows() {
        let (grid, cell) = (UVec2::splat(4), 128);
        let source = RgbaImage::from_fn(4 * cell, 4 * cell, |x, y| {
            let radius = 8.0 + 3.4 * (y / cell * 4 + x / cell) as f32;
            let is_inside = (UVec2::new(x, y) % cell).as_vec2().distance(Vec2::splat(64.0)) < radius;
            [x as u8, y as u8, (x / 256 + y / 256 * 2) as u8, u8::from(is_inside) * 255].into()
        });
        let (packed, frames) = pack(&source, grid, |it| it[3] > 0).unwrap();
        // The squares around the discs alone are 33% of the source.
        assert!(
            (0.33..0.5).contains(&(packed.len() as f32 / source.len() as f32)),
            "{:?}",
            packed.dimensions()
        );
        for (x, y, texel) in source.enumerate_pixels().filter(|it| it.2[3] > 0) {
            let (frame, on_card) = (
                frames[(y / cell * 4 + x / cell) as usize],
                ((UVec2::new(x, y) % cell).as_vec2() + 0.5) / cell as f32,
            );
            let at = ((on_card * frame.uv_scale + frame.uv_shift)
                * UVec2::from(packed.dimensions()).as_vec2())
            .as_uvec2();
            assert!(
                on_card.clamp(frame.low, frame.high) == on_card && packed.get_pixel(at.x, at.y) == texel,
                "{x} {y}"
            );
        }
        assert!(
            pack(&source, grid, |_| true).is_none()
                && pack(&source, UVec2::splat(3), |it| it[3] > 0).is_none()
        );
    }
}
