//! `emberline bench`.

mod percentile;
mod report;
mod tasks;
mod workload;

use std::path::PathBuf;
use std::time::Instant;

use emberline::{Picture, Result};
use report::{Report, Tick, memory_mb};
use workload::Workload;

use super::options::SceneOptions;
use super::output::{print, print_json};
use super::saved;
use super::sequence::numbered;
use super::session::Session;
use super::values::{output_path, picture_kind, picture_path, rate};

#[derive(clap::Args)]
pub struct Options {
    /// Frames to time
    #[arg(long, value_name = "N", default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..))]
    frames: u32,
    /// Frames to draw first
    #[arg(long, value_name = "N", default_value_t = 2)]
    warmup: u32,
    /// Advance the scene's time as if at this many frames a second
    #[arg(long, value_name = "N", default_value = "60", value_parser = rate)]
    fps: f64,
    /// Let the GPU finish before each frame, so that a software driver does not take the CPU's cores
    #[arg(long)]
    gpu_idle: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Save the report
    #[arg(long, value_name = "FILE.json", value_parser = output_path)]
    save: Option<PathBuf>,
    /// Show the change of each figure from a saved report
    #[arg(long, value_name = "FILE.json", conflicts_with = "json")]
    compare: Option<PathBuf>,
    /// Also save the last timed frame, or each of them if the name holds %04d
    #[arg(short, long, value_name = "FILE", value_parser = picture_path)]
    output: Option<PathBuf>,
    #[command(flatten)]
    workload: workload::Options,
    #[command(flatten)]
    pub scene: SceneOptions,
}

pub fn run(options: &Options, started: Instant) -> Result<()> {
    let before: Option<Report> = options.compare.as_deref().map(saved::load).transpose()?;
    let mut session = Session::unsettled(&options.scene)?;
    session.renderer.set_pipeline_statistics(true);
    let workload = Workload::new(&options.workload, &mut session)?;
    session.settle()?;
    session.draw()?;
    session.renderer.finish()?;
    let first_frame_s = started.elapsed().as_secs_f64();

    // That first frame was one of the warm-up's.
    let untimed = options.warmup.max(1) as usize;
    let (last, mut picture, mut frames) = (untimed + options.frames as usize - 1, None, Vec::new());
    let (mut ticks, save) = (Vec::new(), |(picture, path): (Picture, PathBuf)| picture.save(path));
    for frame in 1..=last {
        if options.gpu_idle {
            session.renderer.finish()?;
        }
        let start = Instant::now();
        session.advance(options.fps.recip())?;
        workload.step(&mut session, frame as u32)?;
        ticks.push(Tick { ms: start.elapsed().as_secs_f64() * 1e3, rss_mb: memory_mb("VmRSS:") });
        let each = options.output.as_deref().and_then(|it| numbered(it, frame)).filter(|_| frame >= untimed);
        match each.or(options.output.clone().filter(|_| frame == last)) {
            Some(path) => {
                picture.take().map_or(Ok(()), save)?;
                let kind = picture_kind(&path, session.renderer.settings())?;
                picture = Some((session.renderer.snapshot(&session.view, kind)?, path))
            }
            None => session.draw()?,
        }
        frames.extend(session.renderer.take_stats());
    }
    session.renderer.finish()?;
    frames.extend(session.renderer.take_stats());
    let report = Report::new(
        session.renderer.device().name.clone(),
        &frames[untimed..],
        &ticks[untimed - 1..],
        (first_frame_s, session.waits),
    );
    session.close()?;
    picture.map_or(Ok(()), save)?;
    options.save.iter().try_for_each(|path| saved::store(path, &report))?;
    if options.json { print_json(&report) } else { print(&report.table(before.as_ref())) }
}
