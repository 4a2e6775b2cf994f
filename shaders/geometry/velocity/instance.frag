// The velocity of an instance that has moved or sways, and the reactive mask of one whose material changes.

#include "lib/material.glsl"
#include "lib/view.glsl"
#include "geometry/velocity/claim.glsl"
#include "geometry/velocity/shift.glsl"
#include "transparency/fades.glsl"

layout(location = 4) in vec4 v_before;
#if FADES
layout(location = 5) in vec3 v_normal;
#endif
layout(location = 0) out vec4 out_motion;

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
    vec2 shift = shift_from(v_before) + shift_of_maps();
#if BLENDED
    vec3 behind = offset_at(vec3(gl_FragCoord.xy, max(texelFetch(sampled_2d[params.depth], THIS_PIXEL, 0).r, 1e-12)));
    float slip = min(distance(shift, shift_from(params.past.before_from_offset * vec4(behind, 1.0))), 1.0);
    float fade = 1.0;
#if FADES
    vec3 offset = offset_at(gl_FragCoord.xyz);
    fade = faded(MATERIAL.fades, v_normal, to_eye_from(offset), distance(behind, offset));
#endif
    vec4 base = base_color();
    vec3 nits = unpack_rgb(MATERIAL.emissive_nits);
#if EMISSIVE_MAP
    nits *= sample_map(EMISSIVE).rgb;
#endif
    nits = (nits + base.rgb * MATERIAL.traits.glow_nits) * fade;
    out_motion = blended_velocity(shift, params.reactive, slip, MATERIAL.blending, nits, base.a, base.a * fade);
#else
    out_motion = vec4(shift, params.reactive, 1.0 - MATERIAL.dithered_fade);
#endif
}
