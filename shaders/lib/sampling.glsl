// Directions for integrating over a sphere.

#include "lib/brdf.glsl"

vec2 hammersley(uint index, uint count) {
    return vec2((float(index) + 0.5) / float(count), float(bitfieldReverse(index)) / 4294967296.0);
}

// A microfacet normal around +Z, with density D n·h.
vec3 sample_ggx(vec2 random, float alpha2) {
    float cos2 = (1.0 - random.x) / (1.0 + (alpha2 - 1.0) * random.x);
    float around = 2.0 * PI * random.y;
    return vec3(vec2(cos(around), sin(around)) * sqrt(max(1.0 - cos2, 0.0)), sqrt(cos2));
}

// The point on the cube from -1 to 1 for a position on a face, in texels of a face `extent` wide.
vec3 cube_point(vec2 texel, uint face, uint extent) {
    vec2 p = texel / float(extent) * 2.0 - 1.0;
    float side = (face & 1u) == 0u ? 1.0 : -1.0;
    return face < 2u ? vec3(side, -p.y, -p.x * side) : face < 4u ? vec3(p.x, side, p.y * side) : vec3(p.x * side, -p.y, side);
}
