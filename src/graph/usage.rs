//! The ways in which a task can use a resource, and what each means to Vulkan.

use crate::gpu::vk::{
    AccessFlags2 as Access, ImageLayout as Layout, ImageUsageFlags as Needs, PipelineStageFlags2 as Stages,
};

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Usage: u16 {
        const SAMPLE = 1 << 0;
        /// A shader loads from a buffer, or with `WRITE` from a storage image.
        const READ = 1 << 1;
        /// A shader stores to it, and may load from it.
        const WRITE = 1 << 2;
        const COLOR = 1 << 3;
        const DEPTH = 1 << 4;
        const DEPTH_TEST = 1 << 5;
        const INDIRECT = 1 << 6;
        const VERTICES = 1 << 7;
        const COPY_FROM = 1 << 8;
        const COPY_TO = 1 << 9;
        /// With `COLOR`: every pixel is drawn, so there is nothing to load or clear.
        const OVERWRITE = 1 << 10;
        /// With `SAMPLE` or `WRITE`: it touches only parts that no work in flight on another queue does.
        const PARTS = 1 << 11;
        /// With `SAMPLE`: a vertex shader does.
        const EARLY = 1 << 12;
        /// It holds an acceleration structure that is built, or that build's scratch memory.
        const BUILD = 1 << 13;
        const BUILD_FROM = 1 << 14;
        /// It holds an acceleration structure that a shader's rays go through.
        const TRACE = 1 << 15;
    }
}

/// Pipeline stages, and the kinds of access that they make.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Scope {
    pub stages: Stages,
    pub access: Access,
}

impl Scope {
    pub const fn new(stages: Stages, access: Access) -> Self {
        Self { stages, access }
    }

    pub fn with(self, other: Self) -> Self {
        Self::new(self.stages | other.stages, self.access | other.access)
    }
}

impl Usage {
    pub const ATTACHMENT: Self = Self::COLOR.union(Self::DEPTH).union(Self::DEPTH_TEST);

    pub fn writes(self) -> bool {
        self.intersects(Self::WRITE | Self::COLOR | Self::DEPTH | Self::COPY_TO | Self::BUILD)
    }

    /// `raster` says whether the task draws or dispatches.
    pub fn scope(self, raster: bool) -> Scope {
        // As a rule only fragment shaders sample, which lets a draw's vertex work overlap the pass before it.
        let (sampling, shaders) = match raster {
            true => (Stages::FRAGMENT_SHADER, Stages::VERTEX_SHADER | Stages::FRAGMENT_SHADER),
            false => (Stages::COMPUTE_SHADER, Stages::COMPUTE_SHADER),
        };
        let tests = Stages::EARLY_FRAGMENT_TESTS | Stages::LATE_FRAGMENT_TESTS;
        let blending = Access::COLOR_ATTACHMENT_READ | Access::COLOR_ATTACHMENT_WRITE;
        let building = Stages::ACCELERATION_STRUCTURE_BUILD_KHR;
        let meanings = [
            (Self::SAMPLE, sampling, Access::SHADER_SAMPLED_READ),
            (Self::EARLY, shaders, Access::SHADER_SAMPLED_READ),
            (Self::READ | Self::WRITE, shaders, Access::SHADER_STORAGE_READ),
            (Self::WRITE, shaders, Access::SHADER_STORAGE_WRITE),
            (Self::COLOR, Stages::COLOR_ATTACHMENT_OUTPUT, blending),
            (Self::DEPTH | Self::DEPTH_TEST, tests, Access::DEPTH_STENCIL_ATTACHMENT_READ),
            (Self::DEPTH, tests, Access::DEPTH_STENCIL_ATTACHMENT_WRITE),
            (Self::INDIRECT, Stages::DRAW_INDIRECT, Access::INDIRECT_COMMAND_READ),
            (Self::VERTICES, Stages::VERTEX_ATTRIBUTE_INPUT, Access::VERTEX_ATTRIBUTE_READ),
            (Self::COPY_FROM, Stages::COPY | Stages::BLIT, Access::TRANSFER_READ),
            (
                Self::BUILD,
                building,
                Access::ACCELERATION_STRUCTURE_READ_KHR | Access::ACCELERATION_STRUCTURE_WRITE_KHR,
            ),
            (Self::BUILD_FROM, building, Access::SHADER_READ),
            (Self::TRACE, shaders, Access::ACCELERATION_STRUCTURE_READ_KHR),
            // Zeroing counts as a clear.
            (Self::COPY_TO, Stages::COPY | Stages::CLEAR, Access::TRANSFER_WRITE),
        ];
        let used = meanings.into_iter().filter(|meaning| self.intersects(meaning.0));
        used.fold(Scope::default(), |all, (_, stages, access)| all.with(Scope::new(stages, access)))
    }

    pub fn layout(self) -> Layout {
        match self {
            _ if (Self::SAMPLE | Self::EARLY | Self::DEPTH_TEST).contains(self) => Layout::READ_ONLY_OPTIMAL,
            _ if (Self::ATTACHMENT | Self::OVERWRITE).contains(self) => Layout::ATTACHMENT_OPTIMAL,
            Self::COPY_FROM => Layout::TRANSFER_SRC_OPTIMAL,
            _ => Layout::GENERAL,
        }
    }

    /// What an image must be created with.
    pub fn image_needs(self) -> Needs {
        let meanings = [
            (Self::SAMPLE, Needs::SAMPLED),
            (Self::WRITE, Needs::STORAGE),
            (Self::COLOR, Needs::COLOR_ATTACHMENT),
            (Self::DEPTH | Self::DEPTH_TEST, Needs::DEPTH_STENCIL_ATTACHMENT),
            (Self::COPY_FROM, Needs::TRANSFER_SRC),
        ];
        meanings
            .into_iter()
            .filter(|meaning| self.intersects(meaning.0))
            .fold(Needs::empty(), |all, one| all | one.1)
    }
}
