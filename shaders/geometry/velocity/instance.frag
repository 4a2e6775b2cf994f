// The motion of an instance that has moved or sways.

#include "lib/material.glsl"
#include "lib/view.glsl"
#include "geometry/velocity/claim.glsl"
#include "geometry/velocity/shift.glsl"
#include "transparency/fades.glsl"

layout(location = 4) in vec4 v_before;
#if FADES
layout(location = 5) in vec3 v_normal;
#endif
layout(location = 0) out vec2 out_motion;

#if SWAYS
layout(location = 6) in vec4 v_uv_and_wind_before;

// How many pixels the wind has moved the maps over the surface, to first order.
vec2 shift_of_maps() {
    vec2 uv = v_uv_and_wind_before.xy;
    vec2 change = waver(uv, v_uv_and_wind_before.zw) - waver(uv, v_sway.yz);
    vec2 shown = uv + waver(uv, v_sway.yz);
    mat2 steps = mat2(dFdx(shown), dFdy(shown));
    return abs(determinant(steps)) > 1e-14 ? clamp(inverse(steps) * change, -params.past.size, params.past.size) : vec2(0.0);
}
#else
#define shift_of_maps() vec2(0.0)
#endif

void main() {
    out_motion = shift_from(v_before) + shift_of_maps();
#if BLENDED
    float fade = 1.0;
#if FADES
    vec3 offset = offset_at(gl_FragCoord.xyz);
    float depth = texelFetch(sampled_2d[params.depth], THIS_PIXEL, 0).r;
    fade = faded(MATERIAL.fades, v_normal, to_eye_from(offset), distance(offset_at(vec3(gl_FragCoord.xy, max(depth, 1e-12))), offset));
#endif
    vec4 base = base_color();
    vec3 nits = unpack_rgb(MATERIAL.emissive_nits);
#if EMISSIVE_MAP
    nits *= sample_map(EMISSIVE).rgb;
#endif
    if (!claims_pixel(MATERIAL.blending, (nits + base.rgb * MATERIAL.traits.glow_nits) * fade, base.a, base.a * fade)) {
        discard;
    }
#endif
}
