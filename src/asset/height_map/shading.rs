//! What shading needs of a height map, as one texture with mips.

use glam::{IVec2, Vec2};
use rayon::prelude::*;

use super::grid::Grid;
use crate::Result;
use crate::asset::texture::{ColorSpace, Texture};

/// The distances at which the horizon is sought, in cells.
const REACHES: [i32; 3] = [2, 7, 24];

/// Red and green hold the normal's x and z, with 0 at 128. Blue is how much sky the ground sees.
pub fn texture(grid: Grid) -> Result<Texture> {
    let mut texels = vec![0; grid.samples.element_product() as usize * 4];
    texels.par_chunks_mut(grid.samples.x as usize * 4).enumerate().for_each(|(y, row)| {
        for (x, texel) in row.as_chunks_mut().0.iter_mut().enumerate() {
            let at = IVec2::new(x as i32, y as i32);
            let slope = grid.slope(at);
            let normal: Vec2 = -slope / (1.0 + slope.length_squared()).sqrt() * 127.0 + 128.5;
            *texel = [normal.x as u8, normal.y as u8, (openness(grid, at) * 255.0 + 0.5) as u8, 255];
        }
    });
    let texture = Texture::from_rgba8(grid.samples.x, grid.samples.y, texels, ColorSpace::Linear)?;
    Ok(Texture { name: "terrain shading".into(), ..texture })
}

/// A hollow whose sides rise at θ lets cos θ of the sky's light in. An even slope hides none.
fn openness(grid: Grid, at: IVec2) -> f32 {
    let height = grid.at(at);
    let along = |axis: IVec2, cell_m: f32| {
        let inside = |reach: &i32| {
            [reach, &-reach].iter().all(|&step| grid.clamp(at + axis * step) == at + axis * step)
        };
        let rise = |reach: i32| {
            ((grid.at(at + axis * reach) + grid.at(at - axis * reach)) / 2.0 - height)
                / (reach as f32 * cell_m)
        };
        REACHES.into_iter().filter(inside).map(rise).fold(0.0, f32::max)
    };
    (1.0 + along(IVec2::X, grid.cell_m.x).powi(2) + along(IVec2::Y, grid.cell_m.y).powi(2)).sqrt().recip()
}
