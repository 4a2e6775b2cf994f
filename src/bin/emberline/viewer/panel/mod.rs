//! What lies over the picture: the list of keys, and the panel with its pages.

mod costs;
mod flame;
mod graph;
mod page;
mod painter;
mod scene;
mod settings;

use std::time::Instant;

use costs::Costs;
use egui::{Ui, ViewportId};
use emberline::glam::{UVec2, Vec2, Vec4};
use emberline::{Canvas, GraphReport, Result};
use flame::Flame;
pub use page::PanelContext;
use painter::Painter;
use winit::event::WindowEvent;
use winit::window::Window;

const KEYS: &str = "\
Tab panels · H these keys · F12 screenshot · F11 fullscreen · Esc quit
1 orbit · 2 fly · 3 game camera · R reset · Space pause
T terrain views · M streaming views · V present mode
Drag turns · right-drag pans · wheel zooms · WASD and QE move
Drop a model or an environment to open it";
const LINE_HEIGHT: f32 = 14.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Page {
    #[default]
    Settings,
    Views,
    Scene,
    Gpu,
    Cpu,
    Graph,
    Memory,
}

const PAGES: [(Page, &str); 7] = [
    (Page::Settings, "Settings"),
    (Page::Views, "Views"),
    (Page::Scene, "Scene"),
    (Page::Gpu, "GPU"),
    (Page::Cpu, "CPU"),
    (Page::Graph, "Graph"),
    (Page::Memory, "Memory"),
];

pub struct Panel {
    pub is_open: bool,
    pub lists_keys: bool,
    pub costs: Costs,
    input: egui_winit::State,
    started: Instant,
    painter: Painter,
    page: Page,
    filter: String,
    flame: Option<Flame>,
    graph: Option<GraphReport>,
}

impl Panel {
    pub fn new(window: &Window) -> Self {
        let (context, scale) = (egui::Context::default(), Some(window.scale_factor() as f32));
        let input = egui_winit::State::new(context, ViewportId::ROOT, window, scale, None, Some(2048));
        let (costs, painter, page, filter, flame, graph) = Default::default();
        Self {
            is_open: false,
            lists_keys: true,
            costs,
            input,
            started: Instant::now(),
            painter,
            page,
            filter,
            flame,
            graph,
        }
    }

    /// Whether the event was meant for the panel alone.
    pub fn takes(&mut self, window: &Window, event: &WindowEvent) -> bool {
        self.is_open && self.input.on_window_event(window, event).consumed
    }

    pub fn show(&mut self, window: &Window, size: UVec2, mut subject: PanelContext) -> Result<Canvas> {
        let context = self.input.egui_ctx().clone();
        let points = size.max(UVec2::ONE).as_vec2() / egui_winit::pixels_per_point(&context, window);
        let mut canvas = Canvas::new(points.y);
        if self.lists_keys {
            let corner = Vec2::new(8.0, -8.0 - LINE_HEIGHT * KEYS.lines().count() as f32);
            canvas.anchor(Vec2::Y).text(corner + 1.0, LINE_HEIGHT, KEYS, Vec4::W);
            canvas.text(corner, LINE_HEIGHT, KEYS, Vec4::splat(0.9)).anchor(Vec2::ZERO);
        }
        if !self.is_open {
            return Ok(canvas);
        }
        let mut outcome = Ok(());
        // As `take_egui_input`, which would ask the window for its size.
        let mut input = self.input.egui_input_mut().take();
        input.screen_rect = Some(egui::Rect::from_min_size(egui::Pos2::ZERO, points.to_array().into()));
        input.time = Some(self.started.elapsed().as_secs_f64());
        input.viewports.entry(ViewportId::ROOT).or_default().native_pixels_per_point =
            Some(window.scale_factor() as f32);
        let output = context.run_ui(input, |ui| {
            let frame = egui::Window::new("Emberline").default_pos([8.0, 8.0]).default_size([440.0, 520.0]);
            frame.show(ui.ctx(), |ui| outcome = self.contents(ui, &mut subject));
        });
        self.input.handle_platform_output(window, output.platform_output);
        let shapes = context.tessellate(output.shapes, output.pixels_per_point);
        self.painter.paint(shapes, output.textures_delta, &mut canvas).and(outcome).map(|()| canvas)
    }

    fn contents(&mut self, ui: &mut Ui, subject: &mut PanelContext) -> Result<()> {
        ui.horizontal(|ui| {
            PAGES.into_iter().for_each(|(page, name)| _ = ui.selectable_value(&mut self.page, page, name))
        });
        ui.separator();
        self.graph.take_if(|_| self.page != Page::Graph);
        match self.page {
            Page::Settings => settings::all(ui, &mut self.filter, subject.settings)?,
            Page::Views => settings::debug_views(ui, subject.settings)?,
            Page::Scene => scene::show(ui, subject),
            Page::Gpu => self.costs.show_times(ui),
            Page::Cpu => self.flame.get_or_insert_with(Flame::start).show(ui),
            Page::Graph => {
                graph::show(ui, &mut self.graph, || subject.renderer.describe_frame(subject.view))?
            }
            Page::Memory => self.costs.show_memory(ui),
        }
        Ok(())
    }
}
