//! The figures of a bench, as JSON and as a table.

use emberline::{FrameStats, TerrainStats};
use serde::{Deserialize, Serialize};

use super::percentile::percentile;
use super::tasks::TaskReport;

#[derive(Serialize, Deserialize)]
pub struct Report {
    device: String,
    frames: usize,
    frame_ms_median: Option<f64>,
    frame_ms_p95: Option<f64>,
    frame_ms_max: Option<f64>,
    cpu_ms_median: Option<f64>,
    latency_ms_median: Option<f64>,
    /// The longest `draw`, and the longest tick of the world. A wait for a disk would show in them.
    cpu_ms_max: Option<f64>,
    tick_ms_max: Option<f64>,
    first_frame_s: f64,
    #[serde(default)]
    frames_that_waited_for_pipelines: u32,
    peak_rss_mb: Option<f64>,
    gpu_memory_mb: f64,
    texture_memory_mb: Option<f64>,
    triangles: u64,
    /// In the median frame.
    #[serde(default)]
    rays: u64,
    #[serde(default)]
    terrain: TerrainReport,
    #[serde(default)]
    streaming: StreamingReport,
    tasks: Vec<TaskReport>,
    #[serde(default)]
    each_frame: Vec<FrameReport>,
}

#[derive(Serialize, Deserialize)]
struct FrameReport {
    frame_ms: Option<f64>,
    gpu_memory_mb: f64,
    rss_mb: Option<f64>,
}

/// Sums and greatest values over the timed frames.
#[derive(Default, Serialize, Deserialize)]
struct StreamingReport {
    used_mb_max: f64,
    budget_mb_min: f64,
    reads_started: u32,
    reads_cancelled: u32,
    evictions: u32,
    textures_blurry_max: u32,
}

/// What the bench itself measures of a frame.
pub struct Tick {
    pub ms: f64,
    pub rss_mb: Option<f64>,
}

impl StreamingReport {
    fn new(frames: &[FrameStats]) -> Self {
        let each = || frames.iter().map(|frame| frame.streaming);
        Self {
            used_mb_max: each().map(|it| it.used_mb).fold(0.0, f64::max),
            budget_mb_min: each().map(|it| it.budget_mb).reduce(f64::min).unwrap_or(0.0),
            reads_started: each().map(|it| it.reads_started).sum(),
            reads_cancelled: each().map(|it| it.reads_cancelled).sum(),
            evictions: each().map(|it| it.evictions).sum(),
            textures_blurry_max: each().map(|it| it.textures_blurry).max().unwrap_or(0),
        }
    }

    fn figures(&self) -> impl Iterator<Item = (&str, &str, Option<f64>)> {
        let all = [
            ("cooked textures", "MiB at most", self.used_mb_max),
            ("their budget", "MiB", self.budget_mb_min),
            ("reads started", "in all", self.reads_started.into()),
            ("reads cancelled", "in all", self.reads_cancelled.into()),
            ("evictions", "in all", self.evictions.into()),
            ("blurry textures", "at most", self.textures_blurry_max.into()),
        ];
        all.into_iter()
            .filter(|_| self.used_mb_max > 0.0)
            .map(|(name, unit, value)| (name, unit, Some(value)))
    }
}

/// Sums and greatest values over the timed frames.
#[derive(Default, Serialize, Deserialize)]
struct TerrainReport {
    pages_generated: u32,
    pages_missing_max: u32,
    pages_resident_max: u32,
    frames_that_waited_for_pages: usize,
    grass_cards_max: u32,
}

impl Report {
    pub fn new(
        device: String,
        frames: &[FrameStats],
        ticks: &[Tick],
        (first_frame_s, waits): (f64, u32),
    ) -> Self {
        let frame_ms = |share| percentile(frames.iter().filter_map(|frame| frame.frame_ms), share);
        let most = |figure: fn(TerrainStats) -> u32| {
            frames.iter().map(|frame| figure(frame.terrain)).max().unwrap_or(0)
        };
        let terrain = TerrainReport {
            pages_generated: frames.iter().map(|frame| frame.terrain.pages_generated).sum(),
            pages_missing_max: most(|it| it.pages_missing),
            pages_resident_max: most(|it| it.pages_resident),
            frames_that_waited_for_pages: frames
                .iter()
                .filter(|frame| frame.terrain.waited_for_pages)
                .count(),
            grass_cards_max: most(|it| it.grass_cards),
        };
        Self {
            device,
            terrain,
            frames: frames.len(),
            frame_ms_median: frame_ms(0.5),
            frame_ms_p95: frame_ms(0.95),
            frame_ms_max: frame_ms(1.0),
            cpu_ms_median: percentile(frames.iter().map(|frame| frame.cpu_ms), 0.5),
            latency_ms_median: percentile(frames.iter().filter_map(|frame| frame.latency_ms), 0.5),
            first_frame_s,
            frames_that_waited_for_pipelines: waits,
            cpu_ms_max: percentile(frames.iter().map(|frame| frame.cpu_ms), 1.0),
            tick_ms_max: percentile(ticks.iter().map(|tick| tick.ms), 1.0),
            peak_rss_mb: memory_mb("VmHWM:"),
            texture_memory_mb: frames.last().map(|frame| frame.texture_memory_mb),
            streaming: StreamingReport::new(frames),
            each_frame: Vec::from_iter(frames.iter().zip(ticks).map(|(frame, tick)| FrameReport {
                frame_ms: frame.frame_ms,
                gpu_memory_mb: frame.gpu_memory_mb,
                rss_mb: tick.rss_mb,
            })),
            gpu_memory_mb: frames.iter().map(|frame| frame.gpu_memory_mb).fold(0.0, f64::max),
            triangles: frames.last().map_or(0, |frame| frame.triangles),
            rays: percentile(frames.iter().map(|frame| frame.rays as f64), 0.5).unwrap_or(0.0) as u64,
            tasks: TaskReport::all(frames),
        }
    }

    /// Each figure's name, its remark, and its value.
    fn figures(&self) -> Vec<(&str, String, Option<f64>)> {
        let tasks =
            self.tasks.iter().map(|task| (task.name.as_str(), task.remark(self.frames), task.gpu_ms_median));
        let work = |kind: usize| {
            let share = |task: &TaskReport| task.frames as f64 / self.frames as f64 / 1e3;
            self.tasks.iter().map(|task| Some(task.work()[kind]? as f64 * share(task))).sum()
        };
        let totals = [
            ("frame", "ms", self.frame_ms_median),
            ("frame, 95th percentile", "ms", self.frame_ms_p95),
            ("frame, longest", "ms", self.frame_ms_max),
            ("CPU", "ms", self.cpu_ms_median),
            ("CPU, longest", "ms", self.cpu_ms_max),
            ("latency", "ms", self.latency_ms_median),
            ("first frame", "s", Some(self.first_frame_s)),
            ("waits for pipelines", "frames", Some(self.frames_that_waited_for_pipelines.into())),
            ("triangles", "thousand", Some(self.triangles as f64 / 1e3)),
            ("vertices", "thousand", work(0)),
            ("fragments", "thousand", work(1)),
            ("invocations", "thousand", work(2)),
            ("rays", "thousand", Some(self.rays as f64 / 1e3)),
            ("GPU memory", "MiB", Some(self.gpu_memory_mb)),
            ("texture memory", "MiB", self.texture_memory_mb),
            ("peak resident memory", "MiB", self.peak_rss_mb),
        ];
        let it = &self.terrain;
        let terrain = [
            ("pages generated", "in all", it.pages_generated),
            ("pages missing", "at most", it.pages_missing_max),
            ("pages resident", "at most", it.pages_resident_max),
            ("waits for pages", "frames", it.frames_that_waited_for_pages as u32),
            ("grass cards", "at most", it.grass_cards_max),
        ];
        let terrain = terrain.into_iter().filter(|_| it.pages_resident_max + it.grass_cards_max > 0);
        let rest = totals
            .into_iter()
            .chain(terrain.map(|(name, unit, count)| (name, unit, Some(count.into()))))
            .chain(self.streaming.figures());
        tasks.chain(rest.map(|(name, unit, value)| (name, unit.into(), value))).collect()
    }

    pub fn table(&self, before: Option<&Self>) -> String {
        let mut text = format!("{}, medians of {} frames\n", self.device, self.frames);
        if let Some(before) = before.filter(|before| before.device != self.device) {
            log::warn!("the saved report is from another device: {}", before.device);
        }
        let saved = before.map(Self::figures).unwrap_or_default();
        for (row, (name, remark, value)) in self.figures().into_iter().enumerate() {
            let old = saved.iter().find(|figure| figure.0 == name).and_then(|figure| figure.2);
            let change = match value.zip(old) {
                Some((new, old)) if old > 0.0 => {
                    format!("{:>+7.1}% from {old:.3}", (new / old - 1.0) * 100.0)
                }
                _ => String::new(),
            };
            let value = value.map_or("unknown".into(), |value| {
                format!("{value:.0$}", if value.fract() == 0.0 { 0 } else { 3 })
            });
            let gap = if row == 0 || row == self.tasks.len() { "\n" } else { "" };
            text += format!("{gap}  {name:<24}{value:>10} {remark:<16} {change}").trim_end();
            text += "\n";
        }
        text
    }
}

/// `None` where the system has no `/proc`.
pub fn memory_mb(label: &str) -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?;
    Some(kibibytes.parse::<f64>().ok()? / 1024.0)
}
