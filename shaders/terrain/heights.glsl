// The shape of the terrain. Places are the world's x and z.
#ifndef TERRAIN_HEIGHTS_GLSL
#define TERRAIN_HEIGHTS_GLSL

#include "lib/images.glsl"
#include "lib/math.glsl"

float height_of_sample(TerrainRow heightfield, ivec2 index) {
    return texelFetch(TEXTURE(heightfield.heights), min(index, heightfield.last_sample), 0).r + heightfield.corner.y;
}

// On the triangles of the full mesh.
float height_at(TerrainRow heightfield, vec2 place) {
    vec2 cells = clamp((place - heightfield.corner.xz) / heightfield.cell_m, vec2(0.0), vec2(heightfield.last_sample));
    vec2 within = fract(cells);
    float first = height_of_sample(heightfield, ivec2(cells));
    float center = height_of_sample(heightfield, ivec2(cells) + (within.x > within.y ? ivec2(1, 0) : ivec2(0, 1)));
    float last = height_of_sample(heightfield, ivec2(cells) + 1);
    return first + (center - first) * max(within.x, within.y) + (last - center) * min(within.x, within.y);
}

// From 0 to 1 across the terrain.
vec2 fraction_of(TerrainRow heightfield, vec2 place) {
    return (place - heightfield.corner.xz) / (heightfield.cell_m * vec2(heightfield.last_sample));
}

// Of a normal that points upward.
vec3 normal_from_xz(vec2 encoded) {
    vec2 level = (encoded * 255.0 - 128.0) / 127.0;
    return normalize(vec3(level.x, sqrt(max(1.0 - dot(level, level), 1e-3)), level.y));
}

// The normal, and how open the ground is to the sky. `dx` and `dy` span the sample.
vec4 shape_at(TerrainRow heightfield, vec2 place, vec2 dx, vec2 dy) {
    vec2 samples = vec2(heightfield.last_sample + 1);
    vec2 uv_per_m = 1.0 / (heightfield.cell_m * samples);
    vec3 texel = textureGrad(TEXTURE(heightfield.shading), (place - heightfield.corner.xz) * uv_per_m + 0.5 / samples, dx * uv_per_m, dy * uv_per_m).rgb;
    return vec4(normal_from_xz(texel.rg), texel.b);
}

#endif
