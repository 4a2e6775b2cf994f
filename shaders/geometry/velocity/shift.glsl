#include "geometry/velocity/texel.glsl"

// How many pixels a point has moved to come to this fragment, from where it was in the last picture's clip space.
vec2 shift_from(vec4 before) {
    vec2 shift = gl_FragCoord.xy + params.past.jitter - (before.xy / max(before.w, 1e-12) * 0.5 + 0.5) * params.past.size;
    return clamp(shift, -params.past.size, params.past.size);
}
