//! Checks an extension's declarations, and gives each name that a task uses its place in the shader's parameters.

use std::fmt::Write;

use super::description::{Extension, ImageFormat, PLACE_BYTES, Resource};
use super::task::{CustomTask, TaskPoint, Work};
use crate::error::require;
use crate::files::toml_file::nearest;
use crate::shader::CustomShader;
use crate::{Error, Result};

/// What one task can use. Of the images that it stores to, one may be of floats.
pub const MAX_BUFFERS: usize = 16;
pub const MAX_SAMPLED: usize = 16;
pub const MAX_STORED: usize = 2;
pub const MAX_TEXTURES: usize = 8;
const MAX_PARTS: usize = 1024;
const MAX_BUFFER_BYTES: usize = 1 << 30;
/// What every device can do.
const MAX_EDGE: u32 = 4096;
const MAX_GROUPS: u32 = 65_535;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ViewImage {
    Color,
    Depth,
    Normals,
    Velocity,
}

const VIEW_IMAGES: [(&str, ViewImage); 4] = [
    ("color", ViewImage::Color),
    ("depth", ViewImage::Depth),
    ("normals", ViewImage::Normals),
    ("velocity", ViewImage::Velocity),
];

/// Numbers are those of the extension's resources.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    Own(usize),
    Previous(usize),
    View(ViewImage),
}

/// Which list of the parameters has a resource. It takes the next place there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slot {
    ReadBuffer,
    WrittenBuffer,
    Sampled,
    Stored,
    Texture,
}

/// A task whose names have been looked up.
#[derive(Clone)]
pub struct BoundTask {
    pub task: CustomTask,
    /// With a macro for each name.
    pub shader: CustomShader,
    pub bindings: Vec<(Source, Slot)>,
    /// The image that it draws to, or has a thread for each texel of.
    pub target: Option<(Source, ImageFormat)>,
    pub writes_depth: bool,
}

impl BoundTask {
    pub fn uses(&self, source: Source) -> bool {
        self.bindings.iter().any(|it| it.0 == source)
    }
}

impl Extension {
    /// Its tasks, in the order in which they run.
    pub(crate) fn bind(&self) -> Result<Vec<BoundTask>> {
        let counts = [self.resources.len(), self.tasks.len(), self.instances.len(), self.outputs.len()];
        require!(
            counts.iter().all(|&it| it <= MAX_PARTS),
            "an extension has at most {MAX_PARTS} tasks, and as many of all else"
        );
        self.resources
            .iter()
            .enumerate()
            .try_for_each(|(index, (name, resource))| self.check_resource(index, name, resource))?;
        for feed in &self.instances {
            let (name, is_whole) =
                (feed.buffer, self.buffer_bytes(feed.buffer).is_some_and(|it| it % PLACE_BYTES == 0));
            require!(
                is_whole,
                "the instances of '{name}' need a buffer of that name, with {PLACE_BYTES} bytes for each"
            );
            require!(
                (feed.bounds.max - feed.bounds.min).is_finite() && !feed.bounds.is_empty(),
                "the instances of '{name}' need finite bounds"
            );
        }
        let mut tasks = Vec::from_iter(&self.tasks);
        tasks.sort_by_key(|task| task.at);
        let bind = |(index, task): (usize, &&CustomTask)| {
            self.bind_task(task, &tasks[..index])
                .map_err(|error| Error::Invalid(format!("task '{}' {error}", task.name)))
        };
        tasks.iter().enumerate().map(bind).collect()
    }

    fn check_resource(&self, index: usize, name: &str, resource: &Resource) -> Result<()> {
        let is_word = name.starts_with(|it: char| it.is_ascii_alphabetic())
            && name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_');
        require!(
            is_word && name.len() <= 256 && !name.contains("__"),
            "the resource {name:?} needs a name that GLSL can have"
        );
        let is_taken = name.starts_with("previous_")
            || name.starts_with("gl_")
            || VIEW_IMAGES.iter().any(|it| it.0 == name);
        require!(
            !is_taken && self.find(name) == Some(index),
            "the resource '{name}' has a name that is taken"
        );
        match resource {
            Resource::Buffer(bytes) => require!(
                (1..=MAX_BUFFER_BYTES).contains(&bytes.len()) && bytes.len() % 4 == 0,
                "the buffer '{name}' has {} bytes; it takes a multiple of 4, from 4 to 1 GiB",
                bytes.len()
            ),
            Resource::Image(_, size) => {
                require!(
                    size.min_element() > 0 && size.max_element() <= MAX_EDGE,
                    "the image '{name}' needs edges of 1 to {MAX_EDGE}"
                )
            }
            Resource::ViewImage(_, shrink) => {
                require!((1..=64).contains(shrink), "the image '{name}' must shrink by 1 to 64")
            }
            Resource::Texture(_) => {}
        }
        Ok(())
    }

    /// An error continues a sentence that starts with the task.
    fn bind_task(&self, task: &CustomTask, earlier: &[&CustomTask]) -> Result<BoundTask> {
        let computes = matches!(task.work, Work::Compute(_) | Work::PerTexel(_));
        require!(computes || !task.on_compute_queue, "draws, so it cannot run on the compute queue");
        for fence in &task.waits {
            require!(
                earlier.iter().any(|it| it.signals.contains(fence)),
                "waits for the fence '{fence}', which no earlier task signals"
            );
        }
        let target = match task.work {
            Work::Compute(threads) => {
                let most = if threads.y == 1 && threads.z == 1 { [64, 1, 1] } else { [8, 8, 1] }
                    .map(|it| it * MAX_GROUPS);
                require!(
                    threads.min_element() > 0 && threads.cmple(most.into()).all(),
                    "has {threads} threads; it takes 1 to {most:?}"
                );
                None
            }
            Work::PerTexel(name) | Work::Fullscreen(name) | Work::Draw(name, _) => {
                Some(self.written_image(task, name)?)
            }
        };
        if let (Work::Draw(name, _), Some((_, format))) = (task.work, target) {
            require!(
                format == ImageFormat::Rgba16Float,
                "draws to '{name}', over whose floats nothing can be blended"
            );
            require!(!task.reads.contains(&name), "reads '{name}' while it draws to that");
        }
        let tests_depth = matches!(task.work, Work::Draw("color", _));
        let writes_depth = tests_depth && task.writes.contains(&"depth");
        require!(!writes_depth || !task.reads.contains(&"depth"), "reads 'depth' while it writes that");

        let writes = task.writes.iter().filter(|&&name| !(writes_depth && name == "depth"));
        let (mut bindings, mut macros, mut float_stores) = (Vec::<(Source, Slot)>::new(), String::new(), 0);
        for (name, is_written) in
            writes.map(|name| (name, true)).chain(task.reads.iter().map(|name| (name, false)))
        {
            let source = self.source(task, name)?;
            if bindings.iter().any(|it| it.0 == source) {
                continue;
            }
            let count = |slots: &[Slot]| bindings.iter().filter(|it| slots.contains(&it.1)).count();
            let (slot, place, most) = match (self.resource(source), is_written) {
                (Some(Resource::Buffer(_)), _) => {
                    require!(computes || !is_written, "draws, so it cannot write the buffer '{name}'");
                    require!(
                        !is_written || matches!(source, Source::Own(_)),
                        "writes '{name}', which can only be read"
                    );
                    let place = count(&[Slot::ReadBuffer, Slot::WrittenBuffer]);
                    let _ = write!(
                        macros,
                        "{name}_SLOT={place};{name}_ACCESS={};",
                        if is_written { "" } else { "readonly" }
                    );
                    (if is_written { Slot::WrittenBuffer } else { Slot::ReadBuffer }, place, MAX_BUFFERS)
                }
                (_, true) => {
                    let is_float = self.written_image(task, name)?.1 == ImageFormat::R32Float;
                    require!(
                        computes,
                        "draws, so it writes no image but its target, and cannot write '{name}'"
                    );
                    float_stores += usize::from(is_float);
                    require!(float_stores <= 1, "writes more than one image of floats");
                    let (array, place) =
                        (if is_float { "storage_r32f" } else { "storage_rgba16f" }, count(&[Slot::Stored]));
                    let _ = write!(macros, "{name}={array}[params.stored_slots[{place}]];");
                    (Slot::Stored, place, MAX_STORED)
                }
                (Some(Resource::Texture(_)), false) => {
                    let place = count(&[Slot::Texture]);
                    let _ = write!(macros, "{name}=TEXTURE(params.texture_slots[{place}]);");
                    (Slot::Texture, place, MAX_TEXTURES)
                }
                (_, false) => {
                    let place = count(&[Slot::Sampled]);
                    let _ = write!(macros, "{name}=sampled_2d[params.sampled_slots[{place}]];");
                    (Slot::Sampled, place, MAX_SAMPLED)
                }
            };
            require!(place < most, "uses more than {most} resources as it does '{name}'");
            bindings.push((source, slot));
        }
        Ok(BoundTask {
            task: task.clone(),
            shader: task.shader.with_macros(&macros)?,
            bindings,
            target,
            writes_depth,
        })
    }

    fn source(&self, task: &CustomTask, name: &str) -> Result<Source> {
        let has_past = |index: &usize| !matches!(self.resources[*index].1, Resource::Texture(_));
        let previous = name
            .strip_prefix("previous_")
            .and_then(|name| self.find(name))
            .filter(has_past)
            .map(Source::Previous);
        let of_view = VIEW_IMAGES.iter().find(|it| it.0 == name).map(|it| Source::View(it.1));
        let source = self.find(name).map(Source::Own).or(previous).or(of_view).ok_or_else(|| {
            let known = self.resources.iter().map(|it| it.0).chain(VIEW_IMAGES.map(|it| it.0));
            let hint = nearest(name, known).map(|name| format!("; did you mean '{name}'?"));
            Error::Invalid(format!("uses '{name}', which its extension lacks{}", hint.unwrap_or_default()))
        })?;
        let needs_view = matches!(self.resource(source), None | Some(Resource::ViewImage(..)));
        require!(!needs_view || task.at.is_in_view(), "uses '{name}', which is a view's, at {:?}", task.at);
        require!(
            name != "color" || task.at != TaskPoint::AfterDepth,
            "uses 'color' before anything has been shaded"
        );
        Ok(source)
    }

    fn written_image(&self, task: &CustomTask, name: &str) -> Result<(Source, ImageFormat)> {
        let source = self.source(task, name)?;
        match (source, self.resource(source)) {
            (Source::View(ViewImage::Color), _) => Ok((source, ImageFormat::Rgba16Float)),
            (Source::Own(_), Some(&(Resource::Image(format, _) | Resource::ViewImage(format, _)))) => {
                Ok((source, format))
            }
            _ => Err(Error::Invalid(format!("writes '{name}', which is no image that it can write"))),
        }
    }

    fn resource(&self, source: Source) -> Option<&Resource> {
        if let Source::Own(index) | Source::Previous(index) = source {
            Some(&self.resources[index].1)
        } else {
            None
        }
    }
}
