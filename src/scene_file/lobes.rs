//! glTF's lobes, in a scene file's materials.

use glam::Vec3;

use super::format::{Pair, Text, Triple, tables};
use crate::asset::{Channel, Material};

tables! {
    LobeTables {
        specular: Option<Tinted>,
        clearcoat: Option<Clearcoat>,
        sheen: Option<Sheen>,
        anisotropy: Option<Anisotropy>,
        thin_film: Option<ThinFilm>,
        diffuse_transmission: Option<Tinted>,
    }
    Tinted { amount: f32, color: Option<Triple>, map: Option<Text> }
    Clearcoat { amount: f32, #[serde(default)] roughness: f32, map: Option<Text> }
    Sheen { color: Triple, roughness: f32, map: Option<Text> }
    Anisotropy { amount: f32, #[serde(default)] degrees: f32, map: Option<Text> }
    ThinFilm { amount: f32, ior: Option<f32>, thickness_nm: Option<Pair>, map: Option<Text> }
}

impl LobeTables {
    pub(super) fn maps(&self) -> impl Iterator<Item = (Channel, &Option<Text>)> {
        let all = [
            self.specular.as_ref().map(|it| (Channel::Specular, &it.map)),
            self.clearcoat.as_ref().map(|it| (Channel::Clearcoat, &it.map)),
            self.sheen.as_ref().map(|it| (Channel::SheenColor, &it.map)),
            self.anisotropy.as_ref().map(|it| (Channel::Anisotropy, &it.map)),
            self.thin_film.as_ref().map(|it| (Channel::Iridescence, &it.map)),
            self.diffuse_transmission.as_ref().map(|it| (Channel::DiffuseTransmission, &it.map)),
        ];
        all.into_iter().flatten()
    }

    /// Gives a material those that it names, and leaves the others.
    pub(super) fn setter(&self) -> impl Fn(Material) -> Material + Clone + Send + Sync + use<> {
        let tinted = |it: &Tinted| (it.amount, it.color.map_or(Vec3::ONE, Vec3::from));
        let [specular, through] =
            [&self.specular, &self.diffuse_transmission].map(|it| it.as_ref().map(tinted));
        let coat = self.clearcoat.as_ref().map(|it| (it.amount, it.roughness));
        let sheen = self.sheen.as_ref().map(|it| (Vec3::from(it.color), it.roughness));
        let stretch = self.anisotropy.as_ref().map(|it| (it.amount, it.degrees.to_radians()));
        let film = self
            .thin_film
            .as_ref()
            .map(|it| (it.amount, it.ior.unwrap_or(1.3), it.thickness_nm.map_or([100.0, 400.0], |it| it.0)));
        move |it| {
            let it = specular.iter().fold(it, |it, own| it.specular(own.0, own.1));
            let it = through.iter().fold(it, |it, own| it.diffuse_transmission(own.0, own.1));
            let it = coat.iter().fold(it, |it, own| it.clearcoat(own.0, own.1));
            let it = sheen.iter().fold(it, |it, own| it.sheen(own.0, own.1));
            let it = stretch.iter().fold(it, |it, own| it.anisotropy(own.0, own.1));
            film.iter().fold(it, |it, own| it.iridescence(own.0, own.1, own.2[0], own.2[1]))
        }
    }
}
