//! The hero's surroundings from above, as a view of their own.

use emberline::glam::{Vec2, Vec3, vec2, vec3, vec4};
use emberline::*;

/// Only the map sees it.
pub const MAP_LAYER: u32 = 0b10;
const EDGE_PX: u32 = 144;

pub struct Minimap {
    view: ViewHandle,
    texture: TextureHandle,
}

fn above(hero: Vec3, texture: TextureHandle) -> SecondaryView {
    // Its top is the screen's.
    let camera = Camera::look_at(hero + vec3(0.01, 10.0, 0.01), hero).orthographic(32.0, 20.0);
    let view = SecondaryView::new(View::new(camera).exposure(Exposure::Fixed(1.0))).texture(texture);
    view.settings(Settings::preset(Quality::Plain)).refresh(Refresh::Every(3))
}

impl Minimap {
    pub fn new(world: &mut World) -> Result<Self> {
        world.add_light(Light::sun(vec3(0.3, -1.0, 0.5), 1.8).casts_shadows(false).layers(MAP_LAYER))?;
        let texture = world.add_texture(Texture::render_target(EDGE_PX, EDGE_PX, PictureKind::Display)?);
        Ok(Self { view: world.add_view(above(Vec3::ZERO, texture))?, texture })
    }

    pub fn follow(&self, world: &mut World, hero: Vec3, hud: &mut Canvas) -> Result<()> {
        let (size, corner) = (Vec2::splat(EDGE_PX as f32), vec2(-14.0 - EDGE_PX as f32, 14.0));
        hud.anchor(Vec2::X).sprite(Sprite::new(corner - 2.0, size + 4.0).tint(vec4(0.3, 0.25, 0.18, 1.0)));
        hud.sprite(Sprite::new(corner, size).texture_handle(self.texture));
        hud.sprite(
            Sprite::new(corner + size / 2.0 - 2.5, Vec2::splat(5.0))
                .tint(vec4(1.0, 0.85, 0.3, 1.0))
                .rotation_radians(0.79),
        );
        world.set_view(self.view, above(hero, self.texture))
    }
}
