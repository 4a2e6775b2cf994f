// Shades a mesh's material.

#include "material/standard.glsl"
#if PROBE_LIT || INSPECT
// Its probe, and its level of detail.
layout(location = 7) flat in uvec2 v_instance;
#endif
#if INSPECT
layout(location = 10) in vec2 v_pivots;
#endif
#if LIFTS_SHADOWS
SMOOTH(11) vec2 v_lift;
#endif
#include "shading/forward/shading.glsl"
#if FOG
#include "atmosphere/fog.glsl"
#endif

#if !(INSPECT && BLENDED) && !RESOLVED
layout(early_fragment_tests) in;
#endif

// For a skin's diffuse light to be kept apart.
vec3 shaded_albedo;

vec4 shade() {
    vec3 offset = offset_at(gl_FragCoord.xyz);
#if INSPECT
    inspected_lod = v_instance.y;
    inspected_pivots = v_pivots;
#elif UNLIT
    return base_color() * vec4(vec3(MATERIAL.gain), 1.0);
#endif
    vec3 normal = smooth_normal_at(offset);
#if LIFTS_SHADOWS
    float bulge = 0.0;
#if !FACETED && !RESOLVED
    // That of a micro triangle is too small to matter.
    bulge = bulge_of(v_lift.x, v_normal, offset, gl_FrontFacing);
#endif
    set_receiver_surface(bulge, v_lift.y > 0.5);
#endif
    float sunlight = sunlight_on(offset, normal);
#if PARALLAX
    sunlight *= follow_relief(offset, normal);
#endif
    Inputs inputs = material_at(offset, normal);
#if BLENDED
    if (MATERIAL.blending == PANE) {
        // What it reflects does not get through.
        inputs.base.rgb *= inputs.base.a;
        inputs.base.a = mix(inputs.base.a, 1.0, mix(inputs.reflectance, 1.0, schlick_weight(facing(inputs.normal, to_eye_from(offset)))));
    }
#endif
#if SPLIT
    inputs.base.rgb = shaded_albedo = max(inputs.base.rgb, MIN_ALBEDO);
#endif
    return vec4(shade_inputs(inputs, offset, normal, micro_shadowed(sunlight, inputs)), inputs.base.a);
}

// `coverage` is the fraction of the pixel that it hides. What shows through glass has been fogged already.
vec3 fogged_surface(vec3 nits, vec3 offset, float coverage) {
#if FOG && TRANSMISSION && !UNLIT
    return fogged(max(nits - seen_through, 0.0), offset, (1.0 - fraction_through) * coverage) + min(seen_through, nits);
#elif FOG
    return fogged(nits, offset, vec3(coverage));
#else
    return nits;
#endif
}
