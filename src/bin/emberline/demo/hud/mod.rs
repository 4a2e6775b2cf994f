//! The camp under a game's HUD. A panel covers half of it and slides away, and then the scene fades into a map.

mod art;

use emberline::glam::{UVec2, Vec2, Vec3, Vec4};
use emberline::{Canvas, Result, Sprite, Texture, World};

use super::camp::chart::{self, Chart};
use super::camp::{self};
use super::noise::{field, smoothstep};
use super::set::{Built, Demo, Set};

const HEIGHT: f32 = 720.0;
const PERIOD_S: f64 = 16.0;
const SKILLS: [Vec3; 4] = [
    Vec3::new(1.0, 0.55, 0.2),
    Vec3::new(0.5, 0.8, 1.0),
    Vec3::new(0.6, 0.95, 0.45),
    Vec3::new(1.0, 0.9, 0.55),
];

struct Hud {
    camp: Box<dyn Demo>,
    fires: Vec<Vec2>,
    map: Texture,
    leather: Texture,
    frame: Texture,
    glass: Texture,
    liquid: Texture,
    sigils: Vec<Texture>,
}

pub fn build(world: &mut World) -> Result<Built> {
    let ((camp, mut framing), chart) = (camp::build(world)?, Chart::new());
    framing.settings.extend(["aberration", "lens_flare"].map(|key| (key.into(), "on".into())));
    let hud = Hud {
        camp,
        fires: chart.fires(),
        map: art::paint(UVec2::new(1280, 720), |uv| chart.color(uv).extend(1.0))?,
        leather: art::leather()?,
        frame: art::frame()?,
        glass: art::glass()?,
        liquid: art::liquid()?,
        sigils: [3.0, 6.0, 5.0, 8.0].map(art::sigil).into_iter().collect::<Result<_>>()?,
    };
    Ok((Box::new(hud), framing))
}

fn centred(middle: Vec2, size: Vec2) -> Sprite<'static> {
    Sprite::new(middle - size / 2.0, size)
}

impl Hud {
    /// A border that keeps its width around any rectangle.
    fn border(&self, canvas: &mut Canvas, middle: Vec2, size: Vec2) {
        let (edge, corner) = (12.0, middle - size / 2.0 - 3.0);
        let cuts = [corner, corner + edge, corner + size + 6.0 - edge, corner + size + 6.0];
        let uvs = [0.0, 0.25, 0.75, 1.0].map(Vec2::splat);
        for (x, y) in (0..9).map(|part| (part % 3, part / 3)) {
            let span = |cuts: [Vec2; 4]| [0, 1].map(|end| Vec2::new(cuts[x + end].x, cuts[y + end].y));
            let [first, last] = span(cuts);
            canvas.sprite(Sprite::new(first, last - first).texture(&self.frame).part(span(uvs)));
        }
    }

    fn chart(&self, canvas: &mut Canvas, middle: Vec2, units_per_m: f32, time: f32) {
        canvas.sprite(centred(middle, chart::SIZE_M * units_per_m).texture(&self.map));
        for (index, &fire) in (0..).zip(&self.fires) {
            let size_m = if index == 0 { 3.0 } else { 1.2 }
                * (0.85 + 0.3 * field(Vec2::new(time * 3.0, index as f32), 1));
            let mark = centred(middle + fire * units_per_m, Vec2::splat(size_m * units_per_m));
            canvas.sprite(
                mark.texture(&self.sigils[3])
                    .tint(Vec4::new(0.78, 0.2, 0.06, 1.0))
                    .rotation_radians(time * 0.4),
            );
        }
    }

    /// Opaque from the canvas's anchor, which is at the picture's top, to the right edge of any screen.
    fn panel(&self, canvas: &mut Canvas, left: f32, time: f32) {
        canvas.anchor(Vec2::new(left, 0.0));
        for tile in 0..24 {
            let corner = Vec2::new((tile / 3) as f32, (tile % 3) as f32) * HEIGHT / 3.0;
            canvas.sprite(Sprite::new(corner, Vec2::splat(HEIGHT / 3.0)).texture(&self.leather));
        }
        self.border(canvas, Vec2::new(1003.0, HEIGHT / 2.0), Vec2::new(2000.0, HEIGHT + 40.0));
        let (middle, size) = (Vec2::new(0.0, 290.0), Vec2::new(560.0, 500.0));
        canvas.anchor(Vec2::new(left + 0.25, 0.0)).clip(Some([middle - size / 2.0, middle + size / 2.0]));
        self.chart(canvas, middle, 15.0, time);
        self.border(canvas.clip(None), middle, size);
    }

    fn belt(&self, canvas: &mut Canvas, time: f32) {
        for (index, (sigil, color)) in (0..).zip(self.sigils.iter().zip(SKILLS)) {
            let (middle, size) = (Vec2::new((index as f32 - 1.5) * 70.0, -64.0), Vec2::splat(60.0));
            canvas.sprite(centred(middle, size).tint((color * 0.13).extend(0.92)));
            canvas.sprite(centred(middle, size * 0.9).texture(sigil).tint(color.extend(1.0)));
            self.border(canvas, middle, size);
        }
        for (side, color) in [(-1.0, Vec3::new(0.85, 0.07, 0.05)), (1.0, Vec3::new(0.12, 0.3, 0.95))] {
            let (middle, size) = (Vec2::new(side * 218.0, -90.0), Vec2::splat(136.0));
            let liquid = centred(middle, size).texture(&self.liquid).rotation_radians(time * 0.3 * side);
            let level = middle.y - size.y * (0.2 + 0.12 * (time * 0.7 + side).sin());
            canvas.sprite(liquid.tint((color * 0.12).extend(1.0)));
            canvas
                .clip(Some([Vec2::new(-HEIGHT, level), Vec2::new(HEIGHT, 0.0)]))
                .sprite(liquid.tint(color.extend(1.0)));
            canvas.clip(None).sprite(centred(middle, size).texture(&self.glass));
        }
    }
}

impl Demo for Hud {
    fn animate(&mut self, world: &mut World, time_s: f64) -> Result<()> {
        let (phase_s, time) = (time_s.rem_euclid(PERIOD_S) as f32, (time_s % 3600.0) as f32);
        let open = smoothstep(4.0, 3.0, phase_s) + smoothstep(15.0, 16.0, phase_s);
        let [mut ui, mut sprites] = [HEIGHT; 2].map(Canvas::new);
        if open > 0.0 {
            self.panel(&mut ui, 1.0 - 0.5 * open, time);
        }
        self.belt(ui.anchor(Vec2::new(0.5 + 0.25 * open, 1.0)), time);
        self.chart(sprites.anchor(Vec2::splat(0.5)), Vec2::ZERO, HEIGHT / chart::SIZE_M.y, time);
        world.set_ui(ui)?;
        world.set_sprites(sprites)?;
        world.set_cross_fade(Some(smoothstep(7.0, 9.0, phase_s) * smoothstep(14.0, 12.0, phase_s)))?;
        self.camp.animate(world, time_s)
    }

    fn set(&mut self) -> &mut Set {
        self.camp.set()
    }
}
