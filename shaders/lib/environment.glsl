// How environments are laid out.
#ifndef ENVIRONMENT_GLSL
#define ENVIRONMENT_GLSL

#include "lib/math.glsl"

// The centre faces +X, and right of centre is +Z.
vec2 equirectangular_uv(vec3 direction) {
    float around = direction.x == 0.0 && direction.z == 0.0 ? 0.0 : atan(direction.z, direction.x);
    return vec2(around / (2.0 * PI) + 0.5, atan(length(direction.xz), direction.y) / PI);
}

// Where a roughness lies in the filtered mips, from 0 to 1. Smooth surfaces get more of them.
float level_of_roughness(float roughness) {
    return roughness * (1.7 - 0.7 * roughness);
}

float roughness_of_level(float level) {
    return (1.7 - sqrt(1.7 * 1.7 - 2.8 * level)) / 1.4;
}

#endif
