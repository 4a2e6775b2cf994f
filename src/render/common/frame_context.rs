//! What a frame makes once, for all of its views.

use super::deformed::Deformed;
use super::draw_context::{Culler, DrawContext};
use super::influence::Influence;
use super::light::{Ambient, Lighting, ProbeImages, Shading, ShadowAtlas};
use super::tables::Tables;
use super::terrain_mesh::TerrainMesh;
use crate::gpu_scene::{GpuScene, WindConstants};
use crate::settings::Settings;

#[derive(Clone)]
pub struct FrameContext<'a> {
    pub scene: &'a GpuScene,
    /// These three are the lead view's, or in a view's own copy that one's. So are the lights of the tables.
    pub settings: &'a Settings,
    pub layers: u32,
    pub winds: [WindConstants; 2],
    pub tables: Tables,
    pub deformed: Option<Deformed>,
    /// The same vertices as they were in the last picture, if a view needs their velocity.
    pub previous_deformed: Option<Deformed>,
    pub influence: Option<Influence>,
    pub ambient: Ambient,
    pub local_shadows: Option<ShadowAtlas>,
    pub probes: Option<ProbeImages>,
}

impl FrameContext<'_> {
    pub fn draw_context<'a>(
        &'a self,
        culler: &'a dyn Culler,
        terrain: Option<&'a dyn TerrainMesh>,
    ) -> DrawContext<'a> {
        DrawContext {
            scene: self.scene,
            settings: self.settings,
            tables: &self.tables,
            deformed: self.deformed.as_ref(),
            previous_deformed: self.previous_deformed.as_ref(),
            influence: self.influence.as_ref(),
            sways: true,
            winds: self.winds,
            culler,
            terrain,
        }
    }

    /// The light that is the same from any viewpoint.
    pub fn lighting(&self) -> Lighting<'_> {
        Lighting {
            scene: self.scene,
            shading: Shading::of(self.scene, self.settings),
            layers: self.layers,
            tables: &self.tables,
            ambient: &self.ambient,
            atlas: self.local_shadows.as_ref(),
            shadow: None,
            probes: None,
            indirect: None,
            bins: None,
            decal_bins: None,
            grid: None,
            ssao: None,
            attenuation: None,
            contact_shadows: None,
            media: None,
            shafts: None,
            roofs: None,
            influence: self.influence.as_ref(),
            dither: 0.0,
        }
    }
}
