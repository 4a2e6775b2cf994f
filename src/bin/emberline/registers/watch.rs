//! Prints how a shader's registers change when it is reloaded.

use std::collections::HashMap;

use crossbeam_channel::Sender;
use emberline::Error;

use super::compiler::Compiler;
use super::gpu::Gpu;
use super::report;
use super::row::Row;

/// Starts a thread that profiles the pipelines that it is sent. It ends when the sender is dropped.
pub fn start(compiler: Compiler) -> Sender<Vec<String>> {
    let (sender, built) = crossbeam_channel::unbounded::<Vec<String>>();
    std::thread::spawn(move || {
        // The console has the tightest budget, but its compiler is not on every machine.
        let Some(gpu) = [Gpu::Gcn2, Gpu::Native].into_iter().find(|&gpu| compiler.profile(gpu, &[]).is_ok())
        else {
            return log::warn!("no driver here reports registers, so reloading will not show them");
        };
        let mut known = HashMap::<String, Row>::new();
        for pipelines in built.iter().filter(|pipelines| !pipelines.is_empty()) {
            let count = known.len();
            match compiler.profile(gpu, &pipelines) {
                Ok(rows) => {
                    let changes = rows
                        .into_iter()
                        .filter_map(|row| report::change(&known.insert(row.name(), row.clone())?, &row));
                    changes.for_each(|change| log::info!("{change}"));
                }
                // The file has been edited again, and the renderer reports what is wrong with it.
                Err(Error::Shader(_)) => {}
                Err(error) => log::warn!("{error}"),
            }
            if known.len() > count {
                log::info!("watching the {gpu} registers of {} shaders", known.len());
            }
        }
    });
    sender
}
