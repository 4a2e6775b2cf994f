// Writes a pixel of the G-buffer. Emission goes straight to the specular light.

#include "shading/deferred/gbuffer.glsl"

layout(location = 0) out vec4 out_light;
layout(location = 1) out vec4 out_albedo;
layout(location = 2) out uvec2 out_words;

void store(Inputs inputs, vec3 smooth_normal, float bulge) {
    out_light = vec4(clamp(inputs.emission * params.view.exposure, 0.0, MAX_HALF), 1.0);
    out_albedo = vec4(inputs.base.rgb, inputs.occlusion);
    out_words = pack_inputs(inputs, smooth_normal, bool(DECALS), bulge);
}
