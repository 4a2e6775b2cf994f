// Finds the cell of a point on a surface. Points are in the world. `gi/radiance_cache.rs` has the design.

#include "lib/noise.glsl"
#include "lib/packing.glsl"

#define CACHE params.cache

const uint NO_SLOT = ~0u;
// Away from the view, cells grow by at least this for each metre.
const float LEAST_GROWTH = 0.06;
// How many cells one cube can be cut into.
const uint MAX_PARTS = 3u;
// A point is beyond a cut when it is this fraction of a cube behind it.
const float CUT_MARGIN = 0.015;
const float MAX_NEIGHBOR_RATIO = 4.0;

// The width of a cube is two to this power.
float level_at(vec3 point) {
    vec3 apart = point - CACHE.eye;
    float size_m = max(CACHE.size_m.x + CACHE.size_m.y * length(apart), LEAST_GROWTH * length(cross(apart, CACHE.ahead)));
    [[dont_unroll]] for (uint other = 0u; other < CACHE.other_count; other++) {
        size_m = min(size_m, CACHE.size_m.x + max(CACHE.size_m.y, LEAST_GROWTH) * distance(point, CACHE.other_eyes[other]));
    }
    return clamp(round(log2(size_m + 1e-9)), -24.0, 30.0);
}

// From -0.5 to 0.5.
vec3 within_cube(vec3 point, float level) {
    return fract(point * exp2(-level)) - 0.5;
}

uint pack_orientation(vec3 normal, float level) {
    uvec2 steps = uvec2(to_octahedral(normal) * 2047.0 + 2047.5);
    return steps.x | steps.y << 12 | uint(level + 128.0) << 24;
}

vec3 normal_of(uint orientation) {
    return normalize(from_octahedral(vec2(uvec2(orientation, orientation >> 12) & 4095u) / 2047.0 - 1.0));
}

float level_of(uint orientation) {
    return float(orientation >> 24) - 128.0;
}

struct CellSearch {
    uint key;
    // The cell's, or else one that is free for it, or else `NO_SLOT`.
    uint slot;
    bool is_found;
};

void search_bucket(inout CellSearch search) {
    uint bucket = scramble(search.key) >> 8 & CACHE.slot_count - BUCKET_SLOTS;
    search.slot = NO_SLOT;
    search.is_found = false;
    [[unroll]] for (uint way = 0u; way < BUCKET_SLOTS; way++) {
        uint slot = bucket + (way + (search.key >> 30)) % BUCKET_SLOTS;
        uint key = CACHE.keys.at[slot];
        search.slot = key == search.key || (key == 0u && !search.is_found) ? slot : search.slot;
        search.is_found = search.is_found || key == search.key;
    }
}

CellSearch find_cell(vec3 point, vec3 normal, float level) {
    ivec3 cube = ivec3(floor(point * exp2(-level)));
    vec3 sizes = abs(normal);
    int axis = sizes.x > max(sizes.y, sizes.z) ? 0 : sizes.y > sizes.z ? 1 : 2;
    int face = 2 * axis + int((axis == 0 ? normal.x : axis == 1 ? normal.y : normal.z) < 0.0);
    CellSearch search = CellSearch(hash(cube.xy, hash(ivec2(cube.z, face), uint(level + 128.0))), NO_SLOT, false);
    bool is_beyond_cut = true;
    FOR(uint part = 0u, part < MAX_PARTS && is_beyond_cut, part++,
        search.key = scramble(search.key) | 1u;
        search_bucket(search);
        vec4 cut = search.is_found ? unpackSnorm4x8(CACHE.cells.at[search.slot].cut) : vec4(0.0);
        is_beyond_cut = dot(cut.xyz, within_cube(point, level)) < cut.w - CUT_MARGIN)
    return search;
}

// Interpolates the four cells around a point, for a mirror, in which they would show as tiles. A neighbour may lie beyond a wall, so it counts
// for no more than a few times the point's `own`.
vec3 blend_cells(vec3 point, vec3 normal, float level, vec3 own) {
    vec3 sizes = abs(normal);
    bvec2 skips = bvec2(sizes.x > max(sizes.y, sizes.z), sizes.z >= max(sizes.x, sizes.y));
    vec3 within = within_cube(point, level);
    vec2 across = vec2(skips.x ? within.y : within.x, skips.y ? within.y : within.z);
    vec4 sum = vec4(own, 1.0) * (1.0 - abs(across.x)) * (1.0 - abs(across.y));
    FOR(int tap = 1, tap < 4, tap++,
        vec2 way = vec2(tap % 2, tap / 2) * sign(across);
        vec2 shares = 1.0 - abs(across - way);
        CellSearch search = find_cell(point + (skips.x ? vec3(0.0, way) : skips.y ? vec3(way, 0.0) : vec3(way.x, 0.0, way.y)) * exp2(level), normal, level);
        if (search.is_found && CACHE.cells.at[search.slot].updates > 0.0) {
            sum += vec4(min(CACHE.cells.at[search.slot].nits, MAX_NEIGHBOR_RATIO * own), 1.0) * (shares.x * shares.y);
        })
    return sum.rgb / sum.a;
}
