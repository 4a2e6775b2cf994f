// Positions are offsets from the eye, along the world's axes, which keeps them precise far from the origin.
#ifndef VIEW_GLSL
#define VIEW_GLSL

#include "lib/math.glsl"

vec3 offset_at(vec3 pixel_and_depth) {
    vec4 offset = params.view.offset_from_pixel * vec4(pixel_and_depth, 1.0);
    return offset.xyz / offset.w;
}

vec3 to_eye_from(vec3 offset) {
    return safe_normalize(params.view.orthographic_back - offset * params.view.perspective);
}

#endif
