// A texel of the gather's grid, in four images.
//
// guide: the depth at its centre, that depth's change to the next texel along x and y, and the normal, which is negative without a surface.
// light: the radiance that surfaces send to it, and the fraction of the sky's that arrives.
// lean:  the side from which more light comes than the open sky would give, and the variance of its mean luminance.
// state: the rounds that it holds, the whole sky's luminance, how steadily new rays have differed from it, and the pixel that they start from.

#include "lib/images.glsl"
#include "lib/packing.glsl"

#define GATHER params.grid

vec4 fetch(uint image, ivec2 texel) {
    return texelFetch(sampled_2d[image], texel, 0);
}

bool is_in_grid(ivec2 texel) {
    return all(lessThan(uvec2(texel), uvec2(GATHER.size)));
}

ivec2 pixel_of(ivec2 texel) {
    return ivec2((vec2(texel) + 0.5) * GATHER.pixels_per_texel);
}

// From a texel's central pixel to the one that its rays start from.
const int MAX_SHIFT = 127;

float pack_shift(ivec2 shift) {
    return dot(vec2(shift + MAX_SHIFT), vec2(1.0, 256.0));
}

ivec2 shift_in(vec4 state) {
    return (ivec2(int(state.w), int(state.w) >> 8) & 255) - MAX_SHIFT;
}

// The sky is at 0, and what the UI hides at 1.
bool is_surface(float depth) {
    return depth > 0.0 && depth < 1.0;
}

// As a whole number, which a float holds exactly.
float pack_normal(vec3 normal) {
    return dot(floor(to_octahedral(normal) * 1023.0 + 1023.5), vec2(1.0, 2048.0));
}

vec3 normal_in(vec4 guide) {
    float row = floor(guide.w / 2048.0);
    return safe_normalize(from_octahedral(vec2(guide.w - 2048.0 * row, row) / 1023.0 - 1.0));
}

// How far a point is from a guide's plane, in widths of a texel. `apart` leads to it from the guide's centre.
float plane_distance(vec4 guide, vec2 apart, float depth) {
    float depth_per_texel = GATHER.depth_per_texel.x + GATHER.depth_per_texel.y * depth;
    return min(abs(guide.x + dot(guide.yz, apart) - depth) / (abs(depth_per_texel) + abs(guide.y) + abs(guide.z) + 1e-20), 1e3);
}

float falloff(float widths) {
    return 1.0 / (1.0 + square(square(widths)));
}
