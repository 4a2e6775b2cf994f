//! What models have in common is held once.

use emberline::glam::Affine3A;
use image::RgbaImage;

use crate::gltf::Gltf;
use crate::studio::*;
use crate::workshop::Workshop;

fn piece(name: &str, green: u8) -> Gltf {
    let mut card = Gltf::card(&RgbaImage::from_pixel(512, 512, [0, green, 0, 255].into()));
    card.json["images"][0]["name"] = name.into();
    card
}

/// In atlases of 512 texels, which take a byte for each if they are cooked.
fn atlases(studio: &mut Studio, texel_bytes: f64) -> f64 {
    // A texture is counted until the frames that could use it have ended.
    (0..4).for_each(|_| _ = studio.radiance());
    (studio.renderer().take_stats().last().unwrap().texture_memory_mb / (texel_bytes / 3.0)).round()
}

#[test]
fn an_image_in_many_files_is_one_texture_until_its_last_model_goes() {
    // Without recovery the CPU keeps no texels, so they are known by their files alone.
    let mut studio = Studio::with(|builder| builder.recovers(false));
    let models = ["wall", "door", "stair"].map(|name| {
        let model = studio.world.add_model(&piece(name, 255).model()).unwrap();
        assert_eq!(atlases(&mut studio, 4.0), 1.0);
        model
    });
    let other = studio.world.add_model(&piece("wall", 254).model()).unwrap();
    assert_eq!(atlases(&mut studio, 4.0), 2.0);

    let last = studio.world.add_model_instance(models[2], Affine3A::IDENTITY).unwrap();
    [models[0], models[1], other].into_iter().for_each(|model| studio.world.remove_model(model).unwrap());
    assert_eq!((atlases(&mut studio, 4.0), studio.radiance().middle().y), (1.0, 1.0));
    studio.world.remove_instance(last).and_then(|()| studio.world.remove_model(models[2])).unwrap();
    assert_eq!(atlases(&mut studio, 4.0), 0.0);
}

#[test]
fn cooked_models_share_a_texture_too() {
    let (workshop, mut studio) = (Workshop::new(), Studio::new());
    std::fs::create_dir(workshop.path("kit")).unwrap();
    let names = ["wall", "door", "stair"];
    names.iter().for_each(|name| _ = workshop.write(&format!("kit/{name}.glb"), piece(name, 255).glb()));
    let folder = workshop.cook("kit");
    names.iter().for_each(|name| {
        _ = studio.place(&folder.model(&format!("{name}.glb")).unwrap(), at(0.0, 0.0, 0.0, 16.0))
    });
    assert_eq!(atlases(&mut studio, 1.0), 1.0);
}

#[test]
fn a_restyled_model_shares_its_meshes_and_textures() {
    let (mut card, mut studio) = (piece("wall", 255), Studio::new());
    let points = Vec::from_iter((0..300_000).map(|index| [index as f32, 0.0, 0.0]));
    *card.primitive() =
        serde_json::json!({ "attributes": { "POSITION": card.floats(&points) }, "material": 0, "mode": 0 });
    let model = card.model();
    let mut add = |step: u8| {
        studio
            .world
            .add_model(&model.clone().restyled(None, move |it| it.roughness(f32::from(step) / 20.0)).unwrap())
            .unwrap();
        assert_eq!(atlases(&mut studio, 4.0), 1.0);
        studio.renderer().allocated_bytes()
    };
    // Each copy of the points would take 9 MiB.
    let (first, last) = (add(0), (1..12).map(add).last().unwrap());
    assert!(last < first + (1 << 20), "{first} {last}");
}
