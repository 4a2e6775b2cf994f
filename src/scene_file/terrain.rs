//! The terrain of a scene file.

use std::ops::RangeInclusive;

use glam::{Affine3A, Vec2, Vec3};

use super::assets::Assets;
use super::convert::{given, grounded, named};
use super::error::{SpannedError, WithSpan};
use super::format::{self, Exactly};
use super::loaded::SceneFile;
use crate::Result;
use crate::asset::{Bounds, HeightMap};
use crate::world::terrain::{Clutter, Grass, Layer, Rule, Stamp, Terrain, TerrainPiece};
use crate::world::{PlacedScene, World};

impl PlacedScene {
    pub(super) fn add_terrain(
        &mut self,
        world: &mut World,
        entry: &format::Terrain,
        heights: HeightMap,
        scene @ SceneFile { assets, .. }: &SceneFile,
    ) -> Result<(), SpannedError> {
        let (half_size, position) = (heights.size_m() / 2.0, Vec3::from(entry.position));
        let relief = heights.relief(-half_size, half_size);
        let corner = |side: f32, height| position + Vec3::new(side * half_size.x, height, side * half_size.y);
        self.bounds = Bounds { min: corner(-1.0, relief.low_m), max: corner(1.0, relief.high_m) };

        // It is checked after each addition, so that a fault has the line of its table.
        let mut terrain = given!(Terrain::new(heights).position(position), texels_per_m: entry.texels_per_m);
        terrain.check().at(&entry.size_m)?;
        if let Some((atlas, texture)) = entry.grass_atlas.as_ref().zip(self.atlas) {
            terrain = terrain.grass_atlas(texture, atlas.columns, atlas.rows);
            terrain.check().at(&atlas.path)?;
        }
        for (place, it) in entry.layer.iter().map(|entry| (entry, entry.get_ref())) {
            terrain = terrain.layer(Layer::new(
                *named(&self.materials, &it.material, "material")?,
                rule(&it.rule, assets).at(place)?,
            ));
            terrain.check().at(place)?;
        }
        for (place, it) in entry.grass.iter().map(|entry| (entry, entry.get_ref())) {
            terrain = terrain.grass(given!(
                Grass::new(rule(&it.rule, assets).at(place)?, it.per_m2),
                distance_m: it.distance_m,
                height_m: it.height_m.map(range),
                width_m: it.width_m,
                colors: it.colors.map(|colors| colors.0.map(Vec3::from)),
                pictures: it.pictures.map(range),
                material: it.material.as_ref().map(|name| named(&self.looks, name, "material")).transpose()?.cloned(),
            ));
            terrain.check().at(place)?;
        }
        for (place, it) in entry.clutter.iter().map(|entry| (entry, entry.get_ref())) {
            let clutter = Clutter::of_model(
                self.restyle(world, (&it.model, &it.materials), (None, true), scene)?,
                rule(&it.rule, assets).at(place)?,
                it.per_m2,
            );
            terrain = terrain.clutter(
                given!(clutter, distance_m: it.distance_m, scale: it.scale.map(range), lean: it.lean),
            );
            Clutter::check_parts(assets.models[it.model.get_ref()].parts.len())
                .and_then(|()| terrain.check())
                .at(place)?;
        }
        world.set_terrain(Some(terrain)).at(&entry.size_m)?;
        self.terrain = world.terrain.as_ref().map(|installed| installed.heights);

        for place in &entry.stamp {
            self.stamps.push(world.add_stamp(self.stamp(place.get_ref())?).at(place)?);
        }
        Ok(())
    }

    /// Those of its models. It waits for them, so that what stands on the ground finds their heights.
    pub(super) fn add_terrain_pieces(
        &mut self,
        world: &mut World,
        scene: &SceneFile,
    ) -> Result<(), SpannedError> {
        for (entry, it) in
            scene.document.model.iter().map(|entry| (entry, entry.get_ref())).filter(|it| it.1.as_terrain)
        {
            let place = it.transform(grounded(world, it.position, it.on_ground).at(entry)?);
            let piece = TerrainPiece::new().model(&scene.assets.models[it.path.get_ref()], place);
            self.pieces.push(world.add_terrain_piece(&piece, Affine3A::IDENTITY).at(entry)?);
        }
        if !self.pieces.is_empty() {
            world.wait_for_terrain();
        }
        Ok(())
    }

    /// A preset's layers fill its box.
    pub(super) fn piece_of(
        &self,
        preset: &format::Preset,
        within: Bounds,
        assets: &Assets,
    ) -> Result<TerrainPiece, SpannedError> {
        let mut piece = given!(TerrainPiece::new(), skirt_m: preset.skirt_m);
        for (place, it) in preset.layer.iter().map(|entry| (entry, entry.get_ref())) {
            if it.rule.as_ref().is_some_and(|rule| rule.mask.is_some()) {
                return Err((place.span(), "the rule of a preset's layer has no mask".into()));
            }
            piece = piece.layer(
                Layer::new(
                    *named(&self.materials, &it.material, "material")?,
                    rule(&it.rule, assets).at(place)?,
                ),
                within,
            );
            piece.check(&Affine3A::IDENTITY).at(place)?;
        }
        for place in &preset.stamp {
            piece = piece.stamp(self.stamp(place.get_ref())?);
            piece.check(&Affine3A::IDENTITY).at(place)?;
        }
        Ok(piece)
    }

    fn stamp(&self, it: &format::Stamp) -> Result<Stamp, SpannedError> {
        let points = it.points.iter().map(|point| Vec2::from(point.0)).collect();
        let path = Stamp::path(*named(&self.materials, &it.material, "material")?, points, it.width_m);
        Ok(given!(path, fade_m: it.fade_m, opacity: it.opacity, clears: it.clears))
    }
}

fn range<T>(Exactly([low, high]): Exactly<T, 2>) -> RangeInclusive<T> {
    low..=high
}

fn rule(entry: &Option<format::Rule>, assets: &Assets) -> Result<Rule> {
    let Some(entry) = entry else { return Ok(Rule::everywhere()) };
    let channel = entry.mask_channel.map_or(0, |channel| channel as u32);
    let mask = entry.mask.as_ref().map(|name| assets.masks[name.get_ref()].channel(channel)).transpose()?;
    let mut rule = given!(Rule::everywhere(), mask: mask, opacity: entry.opacity);
    if let Some(heights) = entry.height_m {
        rule = rule.height_m(range(heights), entry.height_fade_m.unwrap_or(2.0));
    }
    if let Some(slopes) = entry.slope_degrees {
        rule = rule.slope_degrees(range(slopes), entry.slope_fade_degrees.unwrap_or(5.0));
    }
    Ok(entry
        .noise
        .iter()
        .fold(rule, |rule, it| rule.noise(it.size_m, it.coverage, it.softness.unwrap_or(0.2), it.seed)))
}
