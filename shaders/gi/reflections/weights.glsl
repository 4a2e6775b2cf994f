// Tells which rays come from the same surface as a pixel.

#include "lib/images.glsl"
#include "gi/reflections/specular_gbuffer.glsl"

// Below this roughness every ray is the mirror's own, and is not averaged with others.
const float MIRROR_ROUGHNESS = 0.08;

uvec4 lobe_at(ivec2 pixel) {
    return texelFetch(sampled_uint[params.screen.specular], pixel, 0);
}

float depth_at(ivec2 pixel) {
    return texelFetch(sampled_2d[params.screen.depth], pixel, 0).r;
}

bool reflects(uvec4 words) {
    return words.y != 0u && unpack_lobe(words).roughness < params.screen.roughest;
}

float bilateral_weight(vec3 normal, float depth, ivec2 ray) {
    uvec4 other = lobe_at(ray * params.screen.stride);
    float apart = (depth_at(ray * params.screen.stride) - depth) / (params.screen.depth_per_pixel.x + params.screen.depth_per_pixel.y * depth);
    return saturate(dot(unpack_lobe(other).normal, normal) * 5.0 - 4.0) * float(reflects(other)) / (1.0 + square(square(apart / 32.0)));
}
