// Shades a mesh's material.

#include "material/standard.glsl"
#if PROBE_LIT || INSPECT
// Its probe, and its level of detail.
layout(location = 7) flat in uvec2 v_instance;
#endif
#include "forward/shading.glsl"

#if !(INSPECT && ALPHA_BLEND)
layout(early_fragment_tests) in;
#endif

// For a skin's diffuse light to be kept apart.
vec3 shaded_albedo;

vec4 shade() {
    vec3 offset = offset_at(gl_FragCoord.xyz);
#if INSPECT
    inspected_lod = v_instance.y;
#elif UNLIT
    return base_color();
#endif
    vec3 normal = smooth_normal_at(offset);
    float sunlight = sunlight_on(offset, normal);
#if PARALLAX
    sunlight *= follow_relief(offset, normal);
#endif
    Inputs inputs = material_at(offset, normal);
#if SPLIT
    inputs.base.rgb = shaded_albedo = max(inputs.base.rgb, LEAST_ALBEDO);
#endif
    return vec4(shade_inputs(inputs, offset, normal, micro_shadowed(sunlight, inputs)), inputs.base.a);
}
