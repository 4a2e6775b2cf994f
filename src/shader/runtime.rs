//! Programs whose GLSL file is named while the game runs. They reload when it changes, as custom shaders do.
#![cfg_attr(
    not(feature = "internals"),
    expect(dead_code, reason = "every built-in pass has its shaders built in")
)]

use std::any::Any;

use parking_lot::Mutex;

use super::custom::{CustomShader, PROGRAM_PLACEHOLDER};
use super::layout::GpuType;
use super::permutation::Permutation;
use super::program::Program;

/// A name, a file, and for a compute shader the size of its workgroups.
type Identity = (String, CustomShader, Option<[u32; 3]>);

/// They last as long as the process, since a pipeline's key refers to its program. Asking again gives the same one.
static PROGRAMS: Mutex<Vec<(Identity, &'static (dyn Any + Send + Sync))>> = Mutex::new(Vec::new());

impl<P: GpuType + 'static, K: Permutation> Program<P, K> {
    /// As [`compute`](Self::compute), with the whole shader in a file.
    pub fn load_compute(name: &str, shader: CustomShader, group: [u32; 3]) -> &'static Self {
        Self::intern((name.into(), shader, Some(group)))
    }

    /// As [`fullscreen`](Self::fullscreen), with the whole fragment shader in a file.
    pub fn load_fullscreen(name: &str, shader: CustomShader) -> &'static Self {
        Self::intern((name.into(), shader, None))
    }

    fn intern(identity: Identity) -> &'static Self {
        let mut programs = PROGRAMS.lock();
        let mut alike = programs.iter().filter(|(known, _)| *known == identity);
        if let Some(known) = alike.find_map(|&(_, program)| program.downcast_ref()) {
            return known;
        }
        let (name, shader, group) = identity.clone();
        let program = match group {
            Some(group) => Self::compute(name.leak(), PROGRAM_PLACEHOLDER, group),
            None => Self::fullscreen(name.leak(), PROGRAM_PLACEHOLDER),
        };
        let program: &'static Self = Box::leak(Box::new(program.with_file(shader)));
        programs.push((identity, program));
        program
    }
}
