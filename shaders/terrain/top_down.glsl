// Reads the top-down map.

#include "lib/images.glsl"

vec2 map_uv(vec2 place) {
    return (place - params.map.corner) / params.map.edge_m;
}

// The height, and how bare the ground is. It filters by hand, since not every device filters full floats.
vec2 top_down_at(vec2 place) {
    vec2 at = clamp(map_uv(place) * float(params.map.texels) - 0.5, 0.0, float(params.map.texels) - 1.001);
#define TEXEL(x, y) texelFetch(sampled_2d[params.map.heights], ivec2(at) + ivec2(x, y), 0).rg
    return mix(mix(TEXEL(0, 0), TEXEL(1, 0), fract(at.x)), mix(TEXEL(0, 1), TEXEL(1, 1), fract(at.x)), fract(at.y));
}
