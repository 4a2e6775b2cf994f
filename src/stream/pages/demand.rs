//! The pages that some views need.
//!
//! They are worked out from the camera and the height map. Feedback from the GPU would also know what is hidden,
//! but would come frames late, and could say nothing of where the camera is going.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::UVec2;

use crate::gpu_scene::Sight;
use crate::gpu_scene::terrain::GpuTerrain;
use crate::world::terrain::Area;

/// A square of texels. Level 0 is the finest, and each level doubles their size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Page {
    pub level: u32,
    pub at: [u32; 2],
}

impl Page {
    /// Its edge, without the border.
    pub const TEXELS: u32 = 128;
    /// Anisotropy of 8 reaches 7 texels from a pixel's centre, and the second mip's filter 1 more.
    pub const BORDER: u32 = 8;
    pub const SLOT_TEXELS: u32 = Self::TEXELS + 2 * Self::BORDER;
    pub const MAX_ANISOTROPY: u32 = 8;
}

/// The pages of one terrain.
#[derive(Clone, Copy)]
pub struct Pages<'a>(pub &'a GpuTerrain);

impl Pages<'_> {
    /// The level that has one page.
    pub fn top_level(self) -> u32 {
        let pages = self.0.heights().size_m().max_element() * self.0.texels_per_m() / Page::TEXELS as f32;
        (pages.ceil() as u32).next_power_of_two().ilog2()
    }

    pub fn texel_m(self, level: u32) -> f32 {
        (1 << level) as f32 / self.0.texels_per_m()
    }

    /// Without the border.
    pub fn area(self, page: Page) -> Area {
        let (edge_m, corner) = (self.texel_m(page.level) * Page::TEXELS as f32, self.0.area().low);
        let low = corner + UVec2::from(page.at).as_vec2() * edge_m;
        Area { low, high: low + edge_m }
    }

    /// All the ground that has a say in a page: its border, and what filtering draws in.
    pub fn reach(self, page: Page) -> Area {
        self.area(page).grown(self.texel_m(page.level) * (Page::BORDER + 4) as f32)
    }

    /// The top three levels. They are always there, so that any view can be drawn at once.
    pub fn pinned(self) -> Vec<Page> {
        let mut pages = vec![Page { level: self.top_level(), at: [0, 0] }];
        pages.extend(self.children(pages[0]));
        pages.extend(pages[1..].iter().flat_map(|&page| self.children(page)).collect::<Vec<_>>());
        pages
    }

    /// At most `maximum` pages, each after its parent, and the blurriest part of the picture first.
    ///
    /// It must ask for no less than `terrain/virtual.glsl` does, or that falls back on a coarser page.
    pub fn needed(self, sights: &[Sight], anisotropy: u32, maximum: usize) -> Vec<Page> {
        puffin::profile_function!();
        // How many pixels a texel covers at most, or `None` if it is out of sight.
        let blur = |sight: &Sight, page: Page| {
            let area = self.area(page);
            let relief = self.0.relief(area);
            let bounds = Some(area.with_heights(relief)).filter(|&bounds| sight.sees(bounds))?;
            // At a low angle a pixel is longer than anisotropy can cover, and the shader goes coarser.
            let rise = (sight.eye.y - bounds.min.y).abs().max((sight.eye.y - bounds.max.y).abs());
            let sine =
                if sight.pixel_m.y > 0.0 { rise / bounds.distance(sight.eye) + relief.steepest } else { 1.0 };
            Some(self.texel_m(page.level) / sight.finest_m(bounds) * (sine * anisotropy as f32).min(1.0))
        };
        let mut pages = self.pinned();
        let last_pinned = self.top_level().saturating_sub(2);
        // Positive floats sort as their bits do.
        let entry = |page: Page| {
            Some((
                sights.iter().filter_map(|sight| blur(sight, page)).map(f32::to_bits).max()?,
                Reverse(page),
            ))
        };
        let mut open: BinaryHeap<_> =
            pages.iter().filter(|page| page.level == last_pinned).filter_map(|&page| entry(page)).collect();
        while let Some((_, Reverse(page))) =
            open.pop().filter(|top| top.0 > 1f32.to_bits() && pages.len() + 4 <= maximum)
        {
            for child @ (_, Reverse(page)) in self.children(page).filter_map(entry) {
                pages.push(page);
                open.push(child);
            }
        }
        pages
    }

    fn children(self, Page { level, at: [x, y] }: Page) -> impl Iterator<Item = Page> {
        let all = (0..4).filter_map(move |child| {
            Some(Page { level: level.checked_sub(1)?, at: [x * 2 + child % 2, y * 2 + child / 2] })
        });
        all.filter(move |&child| self.area(child).low.cmplt(self.0.area().high).all())
    }
}
