//! Contact shadows: a short march through the depth buffer, over the few texels that a shadow map's bias and filter skip.

use crate::gpu::Format;
use crate::graph::{Image, RenderGraph, Sampled};
use crate::render::common::{Lighting, Lights, ViewConstants, Viewpoint};
use crate::shader::{Program, gpu_struct};

const FORMAT: Format = Format::R32_UINT;

gpu_struct! {
    pub struct ContactParams { light: Lights, view: ViewConstants, depth: Sampled, steps: f32 }
}

pub static MARCH: Program<ContactParams> = Program::fullscreen("shadow/contact", "shadows/contact.frag");

/// See `shadows/contact.frag`. `None` if no light casts.
pub fn march(graph: &mut RenderGraph, view: &Viewpoint, light: Lighting, depth: &Image) -> Option<Image> {
    let settings = Some(light.shading.settings).filter(|it| it.has_contact_shadows())?;
    graph.prewarm([MARCH.base().drawing_to(Some(FORMAT))]);
    (light.shadow.is_some() || light.atlas.is_some()).then(|| {
        let target = graph.image("contact shadows", FORMAT, view.size);
        graph.fullscreen_pass("contact shadows", target, &MARCH, |task| ContactParams {
            light: light.bind_direct_light(task),
            view: view.constants,
            depth: task.fetch(depth),
            steps: settings.shadow_contact_steps as f32,
        })
    })
}
