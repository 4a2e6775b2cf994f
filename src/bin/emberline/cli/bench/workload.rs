//! What a game might do on top of any scene: split the screen, and change its assets in every frame.

use emberline::glam::{Affine3A, Vec2, Vec3, uvec2, vec3};
use emberline::*;

use crate::cli::session::Session;

const TEXTURE_EDGE: u32 = 256;

#[derive(clap::Args)]
#[group(id = "workload")]
pub struct Options {
    /// Split the picture into N by N views, each with the scene's camera
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=16))]
    split: u32,
    /// In each frame, replace a texture and a material in view, and a mesh far away
    #[arg(long)]
    churn: bool,
}

pub struct Workload {
    split: u32,
    views: Vec<ViewHandle>,
    churned: Option<(TextureHandle, MaterialHandle, MeshHandle)>,
}

impl Workload {
    pub fn new(options: &Options, session: &mut Session) -> Result<Self> {
        let Session { world, view, framing, .. } = session;
        let (bounds, center) = (framing.bounds, framing.player(&view.camera));
        let views = (1..options.split * options.split).map(|_| world.add_view(SecondaryView::new(*view)));
        let mut workload = Self { split: options.split, views: views.collect::<Result<_>>()?, churned: None };
        if options.churn {
            let (texture, near, far) =
                (world.add_texture(texture(0)?), world.add_mesh(card(0)?), world.add_mesh(card(0)?));
            let material = world.add_material(material(0, texture))?;
            let before_eye = center + view.camera.rotation * Vec3::NEG_Z * 3.0;
            world.add_instance(
                near,
                material,
                Affine3A::from_rotation_translation(view.camera.rotation, before_eye),
            )?;
            let plain = world.add_material(Material::new(Vec3::ONE))?;
            let beyond = if bounds.is_empty() {
                Vec3::X * 100.0
            } else {
                bounds.center() + Vec3::X * 4.0 * bounds.half_size().length()
            };
            world.add_instance(far, plain, Affine3A::from_translation(beyond))?;
            workload.churned = Some((texture, material, far));
        }
        workload.step(session, 0).map(|()| workload)
    }

    pub fn step(&self, Session { world, view, .. }: &mut Session, frame: u32) -> Result<()> {
        let part = |index: u32| {
            let corner = uvec2(index % self.split, index / self.split).as_vec2();
            view.viewport(corner / self.split as f32, (corner + 1.0) / self.split as f32)
        };
        (1..)
            .zip(&self.views)
            .try_for_each(|(index, &handle)| world.set_view(handle, SecondaryView::new(part(index))))?;
        *view = part(0);
        if let Some((map, look, far)) = self.churned {
            world.set_texture(map, texture(frame)?)?;
            world.set_material(look, material(frame, map))?;
            world.set_mesh(far, card(frame)?)?;
        }
        world.commit();
        Ok(())
    }
}

fn texture(frame: u32) -> Result<Texture> {
    let texels = (0..TEXTURE_EDGE * TEXTURE_EDGE)
        .flat_map(|index| [(index + frame) as u8, (index / TEXTURE_EDGE) as u8, 128, 255]);
    Texture::from_rgba8(TEXTURE_EDGE, TEXTURE_EDGE, texels.collect(), ColorSpace::Srgb)
}

fn material(frame: u32, map: TextureHandle) -> Material {
    Material::new(Vec3::splat(0.6 + 0.3 * (frame as f32).sin())).map(Channel::BaseColor, map)
}

fn card(frame: u32) -> Result<Mesh> {
    let corners = [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE];
    let positions = corners.map(|it| vec3(it.x - 0.5, it.y - 0.5, 0.1 * it.x * (frame as f32).sin()));
    Mesh::builder(positions.into()).uvs(corners.into()).indices(vec![0, 1, 2, 2, 1, 3]).build()
}
