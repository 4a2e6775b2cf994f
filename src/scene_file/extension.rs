//! A scene file's own tasks in the render graph.

use std::collections::BTreeSet;

use parking_lot::Mutex;
use toml::Spanned;

use super::convert::given;
use super::error::{SpannedError, WithSpan};
use super::format::{Exactly, ExtensionTable, InstancesTable, TaskTable, Text};
use super::loaded::SceneFile;
use crate::asset::Bounds;
use crate::world::extension::{CustomTask, Extension, ImageFormat};
use crate::world::{PlacedScene, World};

const MAX_BUFFER_BYTES: usize = 1 << 28;
const MAX_NAME_BYTES: usize = 256;

/// The graph's names last as long as the process. Reloading a file adds only those that are new.
fn intern(name: &Text) -> Result<&'static str, SpannedError> {
    static ALL: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let (mut all, text) = (ALL.lock(), name.get_ref().as_str());
    if text.len() > MAX_NAME_BYTES {
        return Err((name.span(), format!("a name has at most {MAX_NAME_BYTES} bytes")));
    }
    let known = all.get(text).copied().unwrap_or_else(|| text.to_owned().leak());
    all.insert(known);
    Ok(known)
}

impl PlacedScene {
    pub(super) fn add_extensions(
        &mut self,
        world: &mut World,
        scene: &SceneFile,
    ) -> Result<(), SpannedError> {
        for (entry, it) in scene.document.extension.iter().map(|entry| (entry, entry.get_ref())) {
            let mut extension = it.resources()?;
            for task in &it.task {
                extension = extension.task(task_of(task, scene)?);
            }
            for InstancesTable { buffer, model, min, max } in &it.instances {
                let (name, bounds) = (intern(buffer)?, Bounds { min: (*min).into(), max: (*max).into() });
                let parts = world.models.get(self.models[model.get_ref()]).at(model)?.parts();
                extension = parts
                    .fold(extension, |all, (mesh, material, _)| all.instances(name, mesh, material, bounds));
            }
            self.limited.extensions.push(world.add_extension(extension).at(entry)?);
        }
        Ok(())
    }
}

impl ExtensionTable {
    fn resources(&self) -> Result<Extension, SpannedError> {
        let (mut extension, mut total) = (Extension::new(), 0_usize);
        for (name, it) in &self.buffer {
            total = total.saturating_add(it.bytes);
            if total > MAX_BUFFER_BYTES {
                return Err((
                    name.span(),
                    "an extension in a scene file has at most 256 MiB of buffers".into(),
                ));
            }
            extension = extension.buffer(intern(name)?, &vec![0_u8; it.bytes]);
        }
        for (name, it) in &self.image {
            let format = it.format.unwrap_or(ImageFormat::Rgba16Float);
            extension = match (it.size, it.shrink) {
                (Some(Exactly([width, height])), None) => {
                    extension.image(intern(name)?, format, width, height)
                }
                (None, Some(shrink)) => extension.view_image(intern(name)?, format, shrink),
                _ => return Err((name.span(), "an image has either a size or a shrink".into())),
            };
        }
        Ok(extension)
    }
}

fn task_of(entry: &Spanned<TaskTable>, scene: &SceneFile) -> Result<CustomTask, SpannedError> {
    let it = entry.get_ref();
    let (name, shader) = (intern(&it.name)?, scene.assets.shaders[it.path.get_ref()]);
    let task = match (it.threads, &it.per_texel, &it.fullscreen, &it.draw) {
        (Some(threads), None, None, None) => CustomTask::compute(name, shader, threads.0),
        (None, Some(image), None, None) => CustomTask::per_texel(name, shader, intern(image)?),
        (None, None, Some(image), None) => CustomTask::fullscreen(name, shader, intern(image)?),
        (None, None, None, Some(draw)) => {
            CustomTask::draw(name, shader, intern(&draw.target)?, draw.vertices)
        }
        _ => return Err((entry.span(), "a task has one of threads, per_texel, fullscreen and draw".into())),
    };
    let mut task = given!(task, at: it.at, layers: it.layers, on_compute_queue: it.on_compute_queue);
    let methods = [CustomTask::read, CustomTask::write, CustomTask::wait, CustomTask::signal];
    for (names, add) in [&it.reads, &it.writes, &it.waits, &it.signals].into_iter().zip(methods) {
        task = names.iter().try_fold(task, |task, name| intern(name).map(|name| add(task, name)))?;
    }
    Ok(task)
}
