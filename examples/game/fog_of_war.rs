//! What the hero has seen, as a texture that changes in place.

use emberline::glam::{UVec2, Vec2, Vec4, uvec2};
use emberline::{ColorSpace, CustomShader, Pass, Result, Texture, TextureHandle, World};

const EDGE: u32 = 128;
const EDGE_M: f32 = 80.0;
const SIGHT_M: f32 = 9.5;
const RIM_M: f32 = 3.0;

pub struct FogOfWar {
    texture: TextureHandle,
    seen: Vec<u8>,
}

impl FogOfWar {
    pub fn new(world: &mut World) -> Result<Self> {
        let seen = vec![0; (EDGE * EDGE) as usize];
        let texture = world.add_texture(Texture::from_rgba8(EDGE, EDGE, seen.repeat(4), ColorSpace::Linear)?);
        let shader =
            CustomShader::load(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/game/fog_of_war.glsl"))?;
        world.set_passes(vec![
            Pass::new("fog of war", shader).texture(texture).values(vec![Vec4::splat(EDGE_M)]),
        ])?;
        Ok(Self { texture, seen })
    }

    /// Sends only the square that the hero can see.
    pub fn reveal(&mut self, world: &mut World, hero: Vec2) -> Result<()> {
        let [low, high] = [-SIGHT_M, SIGHT_M]
            .map(|side| (((hero + side) / EDGE_M + 0.5) * EDGE as f32).as_uvec2().min(UVec2::splat(EDGE)));
        let texels =
            (low.y..high.y).flat_map(|y| (low.x..high.x).map(move |x| uvec2(x, y))).flat_map(|texel| {
                let place = ((texel.as_vec2() + 0.5) / EDGE as f32 - 0.5) * EDGE_M;
                let seen = &mut self.seen[(texel.y * EDGE + texel.x) as usize];
                *seen = (*seen).max((255.0 * (SIGHT_M - place.distance(hero)) / RIM_M) as u8);
                [*seen; 4]
            });
        world.update_texture(self.texture, low, high - low, texels.collect())
    }
}
