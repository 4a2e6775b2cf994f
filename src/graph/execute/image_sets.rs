//! A descriptor set for each command's images. A steady frame finds them all already made.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::resources::{MAX_IDLE_FRAMES, Resources};
use crate::Result;
use crate::gpu::{Binding, Device, ImageSet, vk};
use crate::graph::compile::Plan;
use crate::graph::reference::ImageUse;
use crate::graph::render_graph::RenderGraph;

/// Each image's identity, how it is used, and in which layout.
type Key = SmallVec<[(u64, ImageUse, vk::ImageLayout); 4]>;

#[derive(Default)]
pub struct ImageSets {
    sets: FxHashMap<Key, (ImageSet, u64)>,
    frame: u64,
}

impl ImageSets {
    /// The set of each parameter block. It is null for a block that does not run.
    pub fn provide(
        &mut self,
        device: &Arc<Device>,
        graph: &RenderGraph,
        plan: &Plan,
        resources: &mut Resources,
    ) -> Result<Vec<vk::DescriptorSet>> {
        self.frame += 1;
        let mut sets = vec![vk::DescriptorSet::null(); graph.blocks.len()];
        for (block, set) in graph.blocks.iter().zip(&mut sets) {
            if !plan.runs(block.task) {
                continue;
            }
            let layout = |image| graph.tasks[block.task].usage_of(image).layout();
            let imported = |image: usize| graph.resources[image].imported_view();
            let key: Key = block
                .images
                .iter()
                .map(|&(image, how)| {
                    (
                        imported(image).map_or_else(|| resources.identity(image), |(identity, _)| identity),
                        how,
                        layout(image),
                    )
                })
                .collect();
            if !self.sets.contains_key(&key) {
                let mut images = [const { Vec::new() }; Binding::ALL.len()];
                for &(image, how) in &block.images {
                    let sampler =
                        how.sampler.map(|desc| device.sampler(desc)).transpose()?.unwrap_or_default().1;
                    let image_view =
                        imported(image).map_or_else(|| resources.view(image, how), |(_, view)| Ok(view))?;
                    images[how.binding as usize].push(vk::DescriptorImageInfo {
                        sampler,
                        image_view,
                        image_layout: layout(image),
                    });
                }
                self.sets.insert(key.clone(), (ImageSet::new(device, &images)?, 0));
            }
            if let Some((made, last_used)) = self.sets.get_mut(&key) {
                (*set, *last_used) = (made.raw, self.frame);
            }
        }
        self.sets.retain(|_, (_, last_used)| *last_used + MAX_IDLE_FRAMES > self.frame);
        Ok(sets)
    }
}
