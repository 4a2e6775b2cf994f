//! Where the camera is, when nothing else says so.

use std::sync::Arc;

use emberline::glam::{UVec2, Vec3};
use emberline::{Bounds, Camera, Exposure, SceneFile};

/// Where the camera with a number, or else the default one, is at a time, if it moves.
pub type Flight = dyn Fn(Option<usize>, f64) -> Option<Camera> + Send + Sync;

/// What a camera needs to know of a scene.
#[derive(Clone)]
pub struct Framing {
    pub bounds: Bounds,
    pub cameras: Vec<Camera>,
    pub flight: Option<Arc<Flight>>,
    pub exposure: Exposure,
    pub layers: u32,
    /// What it asks for on top of the preset.
    pub settings: Vec<(String, String)>,
    /// The names of a lone model's.
    #[cfg_attr(not(feature = "viewer"), expect(dead_code, reason = "only the viewer lists them"))]
    pub clips: Vec<String>,
}

impl Framing {
    pub fn new(bounds: Bounds, cameras: Vec<Camera>) -> Self {
        Self {
            bounds,
            cameras,
            flight: None,
            exposure: Exposure::Auto { bias_stops: 0.0 },
            layers: u32::MAX,
            settings: Vec::new(),
            clips: Vec::new(),
        }
    }

    pub fn of(scene: &SceneFile) -> Self {
        let exposure = scene
            .exposure()
            .map_or(Exposure::Auto { bias_stops: scene.exposure_bias_stops() }, Exposure::Fixed);
        Self {
            exposure,
            layers: scene.layers(),
            settings: scene.settings().into(),
            ..Self::new(scene.bounds(), scene.cameras().into())
        }
    }

    /// With a default camera that moves.
    pub fn flying(self, camera: impl Fn(f64) -> Camera + Send + Sync + 'static) -> Self {
        let cameras = vec![camera(0.0)];
        Self {
            cameras,
            flight: Some(Arc::new(move |number, time_s| number.is_none().then(|| camera(time_s)))),
            ..self
        }
    }

    /// Where rooms are loaded around: at the eye, or where a camera that looks on from outside looks into the scene.
    pub fn player(&self, camera: &Camera) -> Vec3 {
        if self.bounds.is_empty() {
            return camera.position;
        }
        let (eye, ahead) = (camera.position, camera.rotation * Vec3::NEG_Z);
        let [low, high] = [self.bounds.min, self.bounds.max].map(|corner| (corner - eye) / ahead);
        let (enters, leaves) = (low.min(high).max_element().max(0.0), low.max(high).min_element());
        let point = if enters <= leaves && enters.is_finite() { eye + ahead * enters } else { eye };
        point.clamp(self.bounds.min, self.bounds.max)
    }

    /// The scene's first camera, or else a view of all of it.
    pub fn camera(&self, size: UVec2) -> Camera {
        self.cameras
            .first()
            .copied()
            .unwrap_or_else(|| Camera::framing(self.bounds, size.x.max(1) as f32 / size.y.max(1) as f32))
    }

    pub fn center(&self) -> Vec3 {
        if self.bounds.is_empty() { Vec3::ZERO } else { self.bounds.center() }
    }
}
