//! Secondary views: viewports, textures, layers, clip planes and rest.

use emberline::glam::{Affine3A, Vec2, Vec3, Vec4, vec2, vec3, vec4};
use emberline::*;

use crate::studio::*;
use crate::terrain::{from_above, land, paint};
use crate::workshop::until;

const LEFT: [Vec2; 2] = [Vec2::ZERO, vec2(0.5, 1.0)];
const RIGHT: [Vec2; 2] = [vec2(0.5, 0.0), Vec2::ONE];

fn within(view: View, [low, high]: [Vec2; 2]) -> View {
    view.viewport(low, high)
}

/// It sees what lies 50 m to the right of what the studio's view does.
fn elsewhere(studio: &Studio) -> View {
    let mut view = studio.view;
    view.camera.position.x += 50.0;
    view
}

fn target(studio: &mut Studio, kind: PictureKind) -> TextureHandle {
    studio.world.add_texture(Texture::render_target(EDGE, EDGE, kind).unwrap())
}

fn next_frame(studio: &mut Studio) -> FrameStats {
    studio.world.commit();
    let view = studio.tick().view;
    studio.renderer().take_stats();
    until(|| studio.renderer().draw(&view).unwrap());
    studio.renderer().finish().unwrap();
    studio.renderer().take_stats().pop().unwrap()
}

fn lit_yard(settings: &Settings, width: u32) -> Studio {
    let mut studio = Studio::with(|builder| builder.size(width, EDGE).settings(settings.clone()));
    studio.sky(Environment::uniform(vec3(0.2, 0.3, 0.5)));
    studio.light(Light::sun(vec3(1.0, -2.0, -1.0), 3.0));
    studio.light(Light::point(vec3(-1.5, 1.0, 1.0), 3.0).range_m(6.0).casts_shadows(true));
    studio.add(square(), matte(), level(-1.0, 8.0));
    studio.add(ball(), Material::new(vec3(0.8, 0.2, 0.1)).roughness(0.3), at(0.0, -0.4, 0.0, 0.6));
    studio.add(square(), film(Vec3::Y, 0.5), at(0.8, -0.5, 1.0, 0.4));
    studio
}

/// The error of two views side by side against each alone, at its worst and as a mean.
fn side_by_side_error(settings: Settings) -> [f32; 2] {
    let views =
        [vec3(0.0, 1.0, 4.0), vec3(3.0, 0.5, 2.0)].map(|eye| View::new(Camera::look_at(eye, Vec3::ZERO)));
    let alone = views.map(|view| {
        let mut studio = lit_yard(&settings, EDGE);
        studio.view = view;
        studio.display()
    });
    let mut studio = lit_yard(&settings, 2 * EDGE);
    studio.view = within(views[0], LEFT);
    studio.world.add_view(SecondaryView::new(within(views[1], RIGHT))).unwrap();
    let rows = alone[0].pixels.chunks(EDGE as usize).zip(alone[1].pixels.chunks(EDGE as usize));
    let expected = Shot {
        pixels: rows.flat_map(|(left, right)| [left, right].concat()).collect(),
        width: 2 * EDGE as usize,
    };
    let found = studio.display();
    [found.distance(&expected), found.error(&expected)]
}

#[test]
fn two_views_side_by_side_equal_the_same_two_drawn_alone() {
    let mut settings = Settings::default();
    settings.gi = false;
    assert_eq!(side_by_side_error(settings)[0], 0.0);
}

#[test]
fn with_a_shared_radiance_cache_they_differ_only_by_its_noise() {
    let error = side_by_side_error(Settings::default())[1];
    assert!(error < 0.01, "{error}");
}

#[test]
fn a_views_texture_is_a_map_and_a_sprite_in_the_same_frame() {
    let mut studio = Studio::new();
    let mover = studio.set("tonemap", "none").add(square(), lamp(Vec3::Y * 4.0), at(50.0, 0.0, 0.0, 0.25));
    let [radiance, display] = [PictureKind::Linear, PictureKind::Display].map(|kind| {
        let texture = target(&mut studio, kind);
        studio.world.add_view(SecondaryView::new(elsewhere(&studio)).texture(texture)).unwrap();
        texture
    });
    let screen = studio.add(square(), lamp(Vec3::ONE).map(Channel::Emissive, radiance), Affine3A::IDENTITY);
    studio.radiance();
    for x in [0.5, -0.25] {
        studio.world.set_transform(mover, at(50.0 + x, 0.5, 0.0, 0.25)).unwrap();
        let shot = studio.tick().live();
        assert!(shot.green_spot().distance(vec2(x, 0.5)) < 0.01);
        assert_near(shot.at(x, 0.5).y, 4.0, 0.01);
    }

    let mut ui = Canvas::new(EDGE as f32);
    ui.sprite(Sprite::new(Vec2::ZERO, Vec2::splat(32.0)).texture_handle(display));
    studio.world.set_ui(ui).and(studio.world.remove_instance(screen)).unwrap();
    studio.world.set_transform(mover, at(50.5, -0.5, 0.0, 0.25)).unwrap();
    assert!(studio.display().green_spot().distance(vec2(-0.25, 0.25)) < 0.01);
}

#[test]
fn a_view_has_only_the_instances_and_lights_of_its_layers() {
    let mut studio = Studio::new();
    studio.backdrop(chalk(Vec3::ONE));
    let marker = studio.add(square(), lamp(Vec3::Z), at(0.0, 0.5, 1.0, 0.2));
    studio.world.set_look(marker, Look::default().layers(0b010)).unwrap();
    studio.light(Light::sun(Vec3::NEG_Z, std::f32::consts::PI).color(Vec3::X).layers(0b010));
    studio.light(Light::point(Vec3::Z, std::f32::consts::PI).color(Vec3::Y).layers(0b100));
    studio.world.add_view(SecondaryView::new(within(studio.view, RIGHT).layers(0b101))).unwrap();
    studio.view = within(studio.view, LEFT).layers(0b011);
    let shot = studio.radiance();
    assert!(
        shot.at(-0.5, 0.0).truncate().abs_diff_eq(Vec3::X, 0.02)
            && shot.at(0.5, 0.0).truncate().abs_diff_eq(Vec3::Y, 0.02)
    );
    assert_eq!([-0.5, 0.5].map(|x| shot.at(x, 0.5).z), [1.0, 0.0]);
}

#[test]
fn a_clip_plane_cuts_every_kind_of_surface_on_either_path() {
    let mut studio = Studio::new();
    for (y, material) in
        [(0.6, lamp(Vec3::Y)), (0.0, film(Vec3::Y, 0.5)), (-0.6, lamp(Vec3::Y).alpha(Alpha::Mask(0.5)))]
    {
        studio.add(square(), material, at(0.0, y, 0.0, 1.0) * Affine3A::from_scale(vec3(1.0, 0.25, 1.0)));
    }
    studio.view = studio.view.clip_plane(vec4(1.0, 0.0, 0.0, -0.25));
    for (path, prepass) in [("forward", "auto"), ("forward", "on"), ("deferred", "on")] {
        let shot = studio.set("path", path).set("depth_prepass", prepass).radiance();
        assert!(
            [0.6, 0.0, -0.6].iter().all(|&y| shot.at(0.23, y).y == 0.0 && shot.at(0.27, y).y >= 0.5),
            "{path}"
        );
    }
    let picks = [20.0, 50.0].map(|x| studio.renderer().pick(vec2(x, 12.0)));
    studio.radiance();
    assert_eq!(picks.map(|it| it.get().unwrap().is_some()), [false, true]);
}

#[test]
fn a_mirrored_camera_sees_what_the_law_of_reflection_says() {
    let mut studio = Studio::new();
    studio.add(ball(), lamp(Vec3::Y), at(0.5, 1.0, 0.0, 0.1));
    // This lies behind the mirror, and in the mirrored camera's way.
    studio.add(ball(), lamp(Vec3::X), at(0.0, -1.0, 2.0, 0.5));
    let camera = Camera::look_at(vec3(0.0, 2.0, 4.0), Vec3::ZERO);
    studio.view.camera = camera.mirrored(Vec4::Y);
    studio.view.clip_plane = Some(Vec4::Y);
    let (shot, image) = (studio.radiance(), camera.project(vec3(0.5, -1.0, 0.0), Vec2::splat(2.0)).unwrap());
    assert!(shot.green_spot().distance(1.0 - image) < 0.02, "{} {image}", shot.green_spot());
    assert_eq!(shot.mean().x, 0.0);
}

#[test]
fn a_view_rests_between_its_turns_or_until_it_is_requested_and_keeps_its_picture() {
    let mut studio = Studio::new();
    let mover = studio.set("tonemap", "none").add(square(), glowing(Vec3::Y), at(50.0, 0.5, 0.0, 0.25));
    let own = SecondaryView::new(within(elsewhere(&studio), RIGHT));
    let handle = studio.world.add_view(own.clone().refresh(Refresh::Every(3))).unwrap();
    studio.display();
    assert_eq!([(); 6].map(|()| next_frame(&mut studio).views), [1, 1, 2, 1, 1, 2]);

    studio.world.set_view(handle, own.refresh(Refresh::OnRequest)).unwrap();
    studio.world.set_transform(mover, at(50.0, -0.5, 0.0, 0.25)).unwrap();
    assert_eq!([(); 4].map(|()| next_frame(&mut studio).views), [1; 4]);
    assert!(studio.display().green_spot().distance(vec2(0.5, 0.5)) < 0.01);
    studio.world.refresh_view(handle).unwrap();
    assert_eq!([(); 2].map(|()| next_frame(&mut studio).views), [2, 1]);
    assert!(studio.display().green_spot().distance(vec2(0.5, -0.5)) < 0.01);
    studio.world.remove_view(handle).unwrap();
    assert_eq!(studio.display().mean().y, 0.0);
}

#[test]
fn picks_and_statistics_name_their_views_and_shared_work_is_done_once() {
    let mut studio = Studio::new();
    let [near, far] =
        [(square(), 0.0), (ball(), 50.0)].map(|(mesh, x)| studio.add(mesh, matte(), at(x, 0.0, 0.0, 0.4)));
    studio.set("shadows", "on").set("culling", "on").set("lod", "off");
    studio.light(Light::point(vec3(25.0, 0.0, 9.0), 1e3).casts_shadows(true));
    let texture = target(&mut studio, PictureKind::Display);
    let inset = studio
        .world
        .add_view(SecondaryView::new(elsewhere(&studio).viewport(Vec2::splat(0.75), Vec2::ONE)))
        .unwrap();
    let map = studio
        .world
        .add_view(SecondaryView::new(elsewhere(&studio)).texture(texture).refresh(Refresh::OnRequest))
        .unwrap();
    studio.display();

    let renderer = studio.renderer();
    let picks = [
        renderer.pick(Vec2::splat(32.0)),
        renderer.pick(Vec2::splat(56.0)),
        renderer.pick_in(map, Vec2::splat(0.5)),
    ];
    studio.display();
    let hits = picks.map(|it| it.get().unwrap().unwrap());
    assert_eq!(
        hits.map(|it| (it.instance.unwrap(), it.view)),
        [(near, None), (far, Some(inset)), (far, Some(map))]
    );
    assert!(hits[2].position.distance(vec3(50.0, 0.0, 0.4)) < 0.03);

    let stats = studio.renderer().take_stats().pop().unwrap();
    let views =
        Vec::from_iter(stats.per_view.iter().map(|it| (it.handle, it.is_main, it.size.x, it.triangles)));
    assert_eq!(views, [(Some(map), false, 64, 4096), (None, true, 64, 2), (Some(inset), false, 16, 4096)]);
    let owners = |name| Vec::from_iter(stats.tasks.iter().filter(|it| it.name == name).map(|it| it.view));
    assert_eq!(
        (owners("forward"), owners("shadow atlas rows")),
        (vec![Some(0), Some(1), Some(2)], vec![None])
    );
}

#[test]
fn a_view_has_its_own_settings_and_its_own_exposure() {
    let mut studio = Studio::new();
    studio.set("tonemap", "none").backdrop(lamp(Vec3::splat(0.01)));
    studio.add(square(), lamp(Vec3::splat(100.0)), at(50.0, 0.0, 0.0, 4.0));
    studio.view.exposure = Exposure::Auto { bias_stops: 0.0 };
    let own = SecondaryView::new(within(elsewhere(&studio), RIGHT));
    let handle = studio.world.add_view(own.clone()).unwrap();
    let shot = studio.display();
    assert_near(shot.at(0.5, 0.0).y, shot.at(-0.5, 0.0).y, 0.02);

    let mut settings = studio.renderer().settings().clone();
    settings.bloom = true;
    studio.world.set_view(handle, own.settings(settings)).unwrap();
    studio.display();
    let stats = studio.renderer().take_stats().pop().unwrap();
    let blooms = Vec::from_iter(stats.tasks.iter().filter(|it| it.name.contains("bloom")).map(|it| it.view));
    assert!(!blooms.is_empty() && blooms.iter().all(|&it| it == Some(1)), "{blooms:?}");
}

#[test]
fn terrain_pages_serve_a_view_far_from_the_main_one() {
    let mut studio = from_above(|builder| builder);
    let stripes = studio.texture([8, 8], |x, _| [0, x as u8 * 30, 0, 255]);
    let soil = paint(&mut studio, Vec3::ONE);
    studio.dress(soil, chalk(Vec3::ONE).map(Channel::BaseColor, stripes));
    studio.world.set_terrain(Some(land(256.0, |_| 0.0).layer(Layer::new(soil, Rule::everywhere())))).unwrap();
    let (home, far) = (studio.view, elsewhere(&studio));
    let handle = studio.world.add_view(SecondaryView::new(far)).unwrap();
    let found = studio.radiance();
    studio.world.remove_view(handle).unwrap();
    studio.view = far;
    assert!(home != far && found.distance(&studio.radiance()) < 1e-3);
}

#[test]
fn two_captures_of_one_unchanged_world_are_equal_whatever_came_between() {
    let mut studio = lit_yard(&Settings::default(), EDGE);
    studio.view = View::new(Camera::look_at(vec3(0.0, 1.0, 4.0), Vec3::ZERO));
    let (first, view) = (studio.display(), studio.view);
    assert_eq!(studio.display().distance(&first), 0.0);
    (0..3).for_each(|_| until(|| studio.renderer().draw(&view).unwrap()));
    assert_eq!(studio.display().distance(&first), 0.0);
}

#[test]
fn a_view_that_cannot_work_is_refused() {
    let (mut world, view) = (World::new(), View::new(Camera::look_at(Vec3::Z, Vec3::ZERO)));
    let mut error = |view| world.add_view(view).unwrap_err().to_string();
    assert!(error(SecondaryView::new(view.viewport(Vec2::ONE, Vec2::ZERO))).contains("viewport"));
    assert!(error(SecondaryView::new(view.clip_plane(Vec4::NAN))).contains("clip plane"));
    assert!(error(SecondaryView::new(view).refresh(Refresh::Every(0))).contains("one frame of 0"));
    assert!(error(SecondaryView::new(view).texture(TextureHandle::default())).contains("texture"));
}

#[test]
fn a_scene_file_has_views_layers_and_tasks_and_leaves_none_behind() {
    let (workshop, mut studio) = (crate::workshop::Workshop::new(), Studio::new());
    workshop.write("marker.glb", crate::gltf::Gltf::marker().glb());
    workshop.write(
        "card.glb",
        crate::gltf::Gltf::card(&image::RgbaImage::from_pixel(1, 1, [0, 0, 0, 255].into())).glb(),
    );
    workshop.write("place.glsl", "BUFFER(mat4x3, places); void main() { places.at[0] = mat4x3(1.0); places.at[0][3] = vec3(50.5, 0.5, 0.0); }");
    let text = "version = 1
        environment = 'none'
        model = [{ path = 'card.glb', materials = { '*' = 'monitor' } }, { path = 'marker.glb', position = [50, 0, 0], layers = 2 }]
        material.monitor = { emissive_nits = [1, 1, 1], unlit = false, color = [0, 0, 0] }
        [[view]]
        camera = { eye = [50, 0, 9], target = [50, 0, 0], height_m = 2 }
        screen = { material = 'monitor', size = [64, 64] }
        exposure = 1
        layers = 1
        [[extension]]
        buffer.places.bytes = 48
        task = [{ name = 'place', path = 'place.glsl', threads = [1, 1, 1], writes = ['places'] }]
        instances = [{ buffer = 'places', model = 'marker.glb', min = [49, -1, -1], max = [51, 1, 1] }]";
    let path = workshop.write("scene.toml", text);
    for scene in [SceneFile::load(&path).unwrap(), workshop.cook("scene.toml").scene().unwrap()] {
        let handle = studio.world.add_scene(&scene).unwrap();
        assert!(studio.radiance().green_spot().distance(Vec2::splat(0.5)) < 0.01);
        studio.world.remove_scene(handle).unwrap();
        assert!(!studio.runs("place") && !studio.runs("write texture"));
    }
    workshop.edit("scene.toml", "writes = ['places']", "writes = ['place']");
    let error = SceneFile::load(&path).err().unwrap().to_string();
    assert!(error.contains("scene.toml") && error.contains("task 'place' uses 'place'"), "{error}");
}
