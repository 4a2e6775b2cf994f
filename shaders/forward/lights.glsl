// The binned point and spot lights.

#include "lib/brdf.glsl"
#include "lib/packing.glsl"

// Closer than this to a light, it gets no brighter.
const float LIGHT_RADIUS_M = 1e-3;

vec3 light_from(uint index, Surface surface, vec3 offset) {
    #define LIGHT params.light.bins.lights.at[index]
    vec4 sphere = vec4(unpack_pair(LIGHT.sphere[0]), unpack_pair(LIGHT.sphere[1]));
    vec3 candela = unpack_rgb(LIGHT.candela);
    vec3 to_light = sphere.xyz - params.view.eye - offset;
    float distance2 = max(dot(to_light, to_light), square(LIGHT_RADIUS_M));
    float fade = 1.0 - square(distance2 * sphere.w);
    if (fade <= 0.0) {
        return vec3(0.0);
    }
    float inverse_distance = inversesqrt(distance2);
    to_light *= inverse_distance;
    if (sphere.w < 0.0) {
        fade *= saturate(dot(LIGHT.cone, to_light) + LIGHT.cone_offset);
    }
    return reflected(surface, to_light) * (candela * square(fade * inverse_distance));
}

// The wave walks the union of its pixels' bins, so that each light is loaded once, into scalar
// registers. A light from a neighbour's bin adds exactly nothing.
void add_binned_lights(inout vec3 color, Surface surface, vec3 offset) {
    uvec2 tile = uvec2(gl_FragCoord.xy) / TILE_PX;
    uint start = (tile.y * params.light.bins.tiles_across + tile.x) * (params.light.bins.size.summaries + params.light.bins.size.words);
    for (uint summary = 0u; summary < params.light.bins.size.summaries; summary++) {
        for (uint words = subgroupOr(params.light.bins.masks.at[start + summary]); words != 0u;) {
            uint word = summary * 32u + take_bit(words);
            for (uint mask = subgroupOr(params.light.bins.masks.at[start + params.light.bins.size.summaries + word]); mask != 0u;) {
                color += light_from(word * 32u + take_bit(mask), surface, offset);
            }
        }
    }
}
