// Repeatable randomness from whole numbers. Scenes rely on its exact values.
#ifndef NOISE_GLSL
#define NOISE_GLSL

#include "lib/math.glsl"

uint scramble(uint bits) {
    bits = (bits ^ bits >> 15) * 0x2C1B3C6Du;
    return (bits ^ bits >> 12) * 0x297A2D39u;
}

uint hash(ivec2 cell, uint seed) {
    return scramble(uint(cell.x) * 0x9E3779B1u ^ uint(cell.y) * 0x85EBCA77u ^ (seed + 1u) * 0xC2B2AE3Du);
}

// From 0 to 1. Each call moves `state` on.
float random(inout uint state) {
    state = scramble(state + 0x9E3779B9u);
    return float(state >> 8) / 16777216.0;
}

// From -0.5 to 0.5, with features one unit across.
float value_noise(vec2 point, uint seed) {
    ivec2 cell = ivec2(floor(point));
    vec2 blend = smoothstep(0.0, 1.0, fract(point));
    uvec4 bits = uvec4(hash(cell, seed), hash(cell + ivec2(1, 0), seed), hash(cell + ivec2(0, 1), seed), hash(cell + 1, seed));
    vec4 corners = vec4(ivec4(bits >> 8)) / 16777216.0 - 0.5;
    vec2 rows = mix(corners.xz, corners.yw, blend.x);
    return mix(rows.x, rows.y, blend.y);
}

// Four octaves, without those that a sample `footprint` wide cannot show. `lost` is about how much they would add.
float fractal_noise(vec2 point, float footprint, uint seed, out float lost) {
    float sum = 0.0;
    float amplitude = 0.5;
    lost = 0.0;
    [[dont_unroll]] for (uint octave = 0u; octave < 4u; octave++) {
        // Turned, so that the lattices do not line up.
        point = mat2(0.8, 0.6, -0.6, 0.8) * point;
        float shown = saturate(1.5 - 2.0 * footprint);
        if (shown > 0.0) {
            sum += value_noise(point, seed * 4u + octave) * amplitude * shown;
        }
        lost = max(lost, amplitude * (1.0 - shown));
        point *= 2.3;
        footprint *= 2.3;
        amplitude *= 0.55;
    }
    return sum;
}

#endif
