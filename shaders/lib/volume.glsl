#ifndef VOLUME_GLSL
#define VOLUME_GLSL

#include "lib/images.glsl"
#include "lib/math.glsl"

// A trilinear tap of a volume whose level slices lie side by side, from `corner` on. `place` is in cells.
vec4 sample_volume(uint image, vec2 corner, vec3 cells, vec3 place) {
    place = clamp(place, vec3(0.5), cells - 0.5);
    float slice = floor(place.y - 0.5);
    vec2 texel_uv = 1.0 / vec2(textureSize(sampled_2d[image], 0));
    vec2 texel = corner + place.xz + vec2(slice * cells.x, 0.0);
    vec4 below = textureLod(sampled_2d[image], texel * texel_uv, 0.0);
    texel.x += slice + 1.5 < cells.y ? cells.x : 0.0;
    return mix(below, textureLod(sampled_2d[image], texel * texel_uv, 0.0), place.y - 0.5 - slice);
}

#endif
