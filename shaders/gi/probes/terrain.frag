#include "gi/probes/sample.glsl"
#include "terrain/shade.glsl"

layout(location = 0) out uvec4 out_sample;

void main() {
    TerrainSurface ground = terrain_surface_here(dFdx(v_offset.xz), dFdy(v_offset.xz));
    out_sample = pack_sample(ground.albedo, ground.normal, vec3(0.0), length(v_offset));
}
