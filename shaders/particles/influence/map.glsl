#ifndef INFLUENCE_MAP_GLSL
#define INFLUENCE_MAP_GLSL

#include "lib/images.glsl"
#include "lib/math.glsl"

#ifndef INFLUENCE_IMAGES
#define INFLUENCE_IMAGES sampled_2d
#endif

// The push along X and Z, the press and the damage. They fade toward the map's edge.
vec4 influence_at(InfluenceMap map, vec2 place) {
    if (map.per_m == 0.0) {
        return vec4(0.0);
    }
    vec2 uv = (place - map.corner) * map.per_m;
    return textureLod(INFLUENCE_IMAGES[map.image], uv, 0.0) * saturate(16.0 * min_of(vec4(uv, 1.0 - uv)));
}

#endif
