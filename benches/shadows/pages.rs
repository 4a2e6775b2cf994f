//! The atlas beside virtual shadow maps, in a walk.
//!
//! This is their first pass: each pixel marks the page that it would read of each lamp. The pages say how much they would hold and draw.

use std::collections::HashSet;

use emberline::glam::{Quat, Vec3};
use emberline::*;

const SIZE: [u32; 2] = [1280, 720];
const FRAMES: u32 = 30;
/// A walk that turns, at 30 frames a second.
const STEP_M: f32 = 0.05;
const TURN_RADIANS: f32 = 0.01;
/// As `pages.glsl` has them. A face is 4,096 texels wide, in six mips down to one page.
const PAGE_TEXELS: usize = 128 * 128;
const WORDS_PER_MIP: usize = 32;
const WORDS_PER_LAMP: usize = 6 * 6 * WORDS_PER_MIP;
/// The pixels along a texel. The atlas aims at 1.5, but takes less when it is full.
const TEXEL_PX: [f32; 2] = [1.5, 6.0];

pub fn compare(name: &str, mut world: World, camera: Camera) {
    let mut settings = Settings::default();
    ["gi", "ssao", "ssr", "light_grid"].iter().for_each(|key| settings.set(key, "off").unwrap());
    world.commit();
    let mut renderer =
        Renderer::builder().size(SIZE[0], SIZE[1]).settings(settings).build(&mut world).unwrap();
    let mut view = View::new(camera).exposure(Exposure::Fixed(1.0));
    renderer.settle(&view).unwrap();
    let lamps = renderer.shadowed_lamps().0;
    let zeros = vec![0u32; lamps.len() * WORDS_PER_LAMP * TEXEL_PX.len()];
    let shader =
        CustomShader::load(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/shadows/pages.glsl")).unwrap();
    let mark = CustomTask::compute("mark pages", shader, [SIZE[0], SIZE[1], 1]).at(TaskPoint::AfterDepth);
    let marks = Extension::new()
        .buffer("lamps", &lamps)
        .buffer("options", &[lamps.len() as f32, TEXEL_PX[0], TEXEL_PX[1]])
        .buffer("pages", &zeros)
        .task(mark.read("depth").read("lamps").read("options").write("pages"));
    let marks = world.add_extension(marks).unwrap();
    world.commit();
    renderer.settle(&view).unwrap();

    let (mut caches, mut atlas_texels, mut tiles) = (TEXEL_PX.map(|_| PageCache::default()), 0, 0);
    for _ in 0..=FRAMES {
        world.write_buffer(marks, "pages", 0, &zeros).unwrap();
        world.commit();
        let answer = renderer.read_buffer(marks, "pages");
        renderer.snapshot(&view, PictureKind::Display).unwrap();
        let words: Vec<u32> = bytemuck::pod_collect_to_vec(answer.get().unwrap());
        caches.iter_mut().zip(words.chunks(zeros.len() / TEXEL_PX.len())).for_each(|(it, own)| it.need(own));
        atlas_texels = atlas_texels.max(renderer.shadowed_lamps().1);
        tiles += renderer.take_stats().last().unwrap().shadow_tiles_drawn;
        let Camera { position, rotation, .. } = &mut view.camera;
        *position += (*rotation * Vec3::NEG_Z).with_y(0.0).normalize_or_zero() * STEP_M;
        *rotation = Quat::from_rotation_y(TURN_RADIANS) * *rotation;
    }
    let each_frame = |count: f32| count / FRAMES as f32;
    println!("  {name}, {} lamps", lamps.len());
    println!(
        "    atlas: {:.1} million texels, {:.1} draws of casters a frame",
        atlas_texels as f32 / 1e6,
        each_frame(tiles as f32)
    );
    for (cache, texel_px) in caches.iter().zip(TEXEL_PX) {
        let (texels, draws) =
            ((cache.most_needed * PAGE_TEXELS) as f32 / 1e6, each_frame(cache.draws as f32));
        println!(
            "    pages, {texel_px} pixels a texel: {texels:.1} million texels, {draws:.1} draws of casters a frame"
        );
    }
}

/// It never evicts, and one draw fills all that a mip of a face lacks, which both favour pages.
#[derive(Default)]
struct PageCache {
    resident: HashSet<usize>,
    most_needed: usize,
    /// After the first frame.
    draws: usize,
}

impl PageCache {
    fn need(&mut self, words: &[u32]) {
        let needed =
            Vec::from_iter((0..32 * words.len()).filter(|page| words[page / 32] >> (page % 32) & 1 != 0));
        let is_first = self.resident.is_empty();
        let fresh = needed.iter().filter(|&&page| self.resident.insert(page));
        let mips = HashSet::<usize>::from_iter(fresh.map(|page| page / (32 * WORDS_PER_MIP)));
        self.draws += if is_first { 0 } else { mips.len() };
        self.most_needed = self.most_needed.max(needed.len());
    }
}
