// The rays of a texel.

#include "gi/directions.glsl"

uint spread_bits(uint bits) {
    bits = (bits | bits << 4) & 0x0F0Fu;
    bits = (bits | bits << 2) & 0x3333u;
    return (bits | bits << 1) & 0x5555u;
}

// Any square of texels has directions that are spread evenly, and so has each texel over time.
vec3 direction_of(ivec2 texel, uint ray, vec3 normal) {
    uint morton = spread_bits(uint(texel.x) & 255u) | spread_bits(uint(texel.y) & 255u) << 1;
    vec2 shift = fractions_of(GATHER.round * uvec2(0x6A09E667u, 0xBB67AE85u));
    return cosine_direction(normal, fract(even_pair(morton * GATHER.rays + ray) + shift));
}

uint number_of(ivec2 texel, uint ray) {
    return uint(texel.y * GATHER.size.x + texel.x) * GATHER.rays + ray;
}
