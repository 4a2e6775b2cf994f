use super::loaded::SceneFile;
use crate::Result;
use crate::asset::Bounds;
use crate::world::World;

fn load(text: &str) -> Result<SceneFile, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("Cube.gltf"), include_str!("../../assets/cube.gltf")).unwrap();
    std::fs::write(folder.path().join("scene.toml"), text).unwrap();
    SceneFile::load(folder.path().join("scene.toml"))
        .map_err(|error| error.to_string().split_once("scene.toml: ").unwrap().1.into())
}

#[test]
fn faults_give_their_line_their_column_and_what_was_meant() {
    let land = "[terrain]\nsize_m = [9, 1, 9]\n";
    let cases = [
        (
            "[[sun]]\ndirection = [0, -1, 0]\n  lux = 1\n  colour = [1, 1, 1]".into(),
            "line 5, column 3: unknown key `colour`; did you mean `color`?",
        ),
        ("[[modle]]".into(), "line 2, column 3: unknown key `modle`; did you mean `model`?"),
        ("[[sun]]\nlux = 1".into(), "line 2, column 1: missing field `direction`"),
        ("[[sun]]\ndirection = [0, -1]\nlux = 1".into(), "line 3, column 13: it takes 3 values, not 2"),
        ("[[sun]]\ndirection = [0, -1, 0, 1]\nlux = 1".into(), "line 3, column 13: it takes 3 values, not 4"),
        (
            "\n[[sun]]\ndirection = [0, -1, 0]\nlux = -1".into(),
            "line 3, column 1: a light's intensity is negative",
        ),
        ("[[model]]\npath = 'ball.glb'".into(), "line 3, column 8: 'ball.glb' was not found"),
        (
            "[[model]]\npath = 'https://example.com/a.glb'".into(),
            "line 3, column 8: 'https://example.com/a.glb' is not a local file",
        ),
        (
            "[[model]]\npath = 'cube.gltf'\non_ground = true".into(),
            "line 2, column 1: on_ground needs a terrain",
        ),
        (
            "[settings]\nshadows.sise = 9".into(),
            "line 3, column 1: there is no setting 'shadows.sise'; did you mean 'shadows.size'?",
        ),
        (
            "[preset.hut]\nsize_m = [1, 1, 1]\n[[room]]\npreset = 'hutt'".into(),
            "line 5, column 10: there is no preset `hutt`; did you mean `hut`?",
        ),
        (
            "[preset.hut]\nsize_m = [1, 1, 1]\nmodel = [{ path = 'a.glb' }]".into(),
            "line 4, column 19: 'a.glb' was not found",
        ),
        ("[preset.hut]\nsize_m = [1, -1, 1]".into(), "line 2, column 9: a preset's box is empty"),
        (
            "rooms = { activation_m = 5, appearance_m = 9 }".into(),
            "line 2, column 9: the appearance radius of 9 m",
        ),
        ("exposure =\u{a0}1".into(), "line 2, column 11: a no-break space stands here"),
        ("environment = “none”".into(), "line 2, column 15: a curly quote stands here"),
        ("exposure = nan".into(), "line 2, column 12: it must be within 0"),
        ("environment = 3".into(), "line 2, column 15: expected a file"),
        ("[terrain]\nsize_m = [0, 1, 9]".into(), "line 3, column 10: a terrain of 0 by 9 m"),
        (
            format!("{land}[[terrain.layer]]\nmaterial = 'tuff'\n[material.turf]"),
            "line 5, column 12: there is no material `tuff`; did you mean `turf`?",
        ),
        (
            format!("{land}[[terrain.grass]]\nper_m2 = 9\nrule.height_m = [3, 1]"),
            "line 4, column 1: the range of heights runs from 3 down to 1",
        ),
        (
            format!("{land}[[terrain.grass]]\nper_m2 = 100\ndistance_m = 900"),
            "line 4, column 1: grass this dense reaches above 0 and up to 204.8 m",
        ),
        (
            format!("[material.a]\n{land}{}", "[[terrain.layer]]\nmaterial = 'a'\n".repeat(17)),
            "line 37, column 1: a terrain has at most 16 layers",
        ),
        (format!("a = {}", "[".repeat(100_000)), "line 2, column "),
    ];
    for (text, cause) in cases {
        let error = load(&format!("version = 1\n{text}")).err().unwrap_or_default();
        assert!(error.starts_with(cause), "{error:?} for {cause}");
    }
    assert_eq!(load("").err().unwrap(), "it must start with `version = 1`");
    assert_eq!(load("version = 2\n[new]").err().unwrap(), "its version is 2, and this release reads 1 to 1");
}

#[test]
fn a_scene_is_placed_as_it_says_and_leaves_nothing_behind() {
    let text = "version = 1
        [settings]
        shadows.size = 512
        'culling.occlusion' = false
        [terrain]
        size_m = [4, 1, 2]
        position = [0, 5, 0]
        [[terrain.clutter]]
        model = 'cube.gltf'
        per_m2 = 0.1
        [[model]]
        path = '.\\cube.gltf'
        position = [10, 1, 0]
        rotation_degrees = [0, 90, 0]
        scale = [6, 2, 4]
        on_ground = true";
    let (scene, mut world) = (load(text).unwrap(), World::new());
    assert_eq!(
        scene.settings(),
        [("culling.occlusion".into(), "off".into()), ("shadows.size".into(), "512".into())]
    );
    let Bounds { min, max } = scene.bounds();
    assert!(
        min.abs_diff_eq([-2.0, 5.0, -3.0].into(), 1e-5) && max.abs_diff_eq([12.0, 7.0, 3.0].into(), 1e-5),
        "{min} {max}"
    );

    let [old, new] = [(); 2].map(|()| world.add_scene(&scene).unwrap());
    world.remove_scene(old).unwrap();
    assert_eq!(world.terrain_height_at(glam::Vec2::ZERO), Some(5.0));
    world.remove_scene(new).unwrap();
    assert!(
        world.terrain.is_none()
            && world.textures.is_empty()
            && world.meshes.is_empty()
            && world.materials.is_empty()
    );
}
