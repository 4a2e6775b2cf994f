// Directions for diffuse light.
#ifndef DIRECTIONS_GLSL
#define DIRECTIONS_GLSL

#include "lib/math.glsl"

vec2 fractions_of(uvec2 bits) {
    return vec2(ivec2(bits >> 8)) / 16777216.0;
}

// The R2 sequence (Roberts 2018): any run of it is spread evenly over a square.
vec2 even_pair(uint index) {
    return fractions_of(index * uvec2(0xC13FA9A9u, 0x91E10DA5u));
}

vec3 cosine_direction(vec3 normal, vec2 random) {
    float around = 2.0 * PI * random.y;
    return axes_around(normal) * vec3(vec2(cos(around), sin(around)) * sqrt(random.x), sqrt(1.0 - random.x));
}

#endif
