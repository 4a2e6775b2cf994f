// Adds a cell's rays to its mean. It is a pass of its own, so that all rays of a round read the same cache.

#include "gi/cache/cells.glsl"

// The plane of what a ray has hit, if that runs through the cell's cube. Otherwise 0.
uint cut_by(CacheSample found, vec3 point, float level) {
    vec3 normal = unpackSnorm4x8(found.normal).xyz;
    float height = dot(normal, within_cube(point, level)) + found.height_m * exp2(-level);
    bool cuts = found.normal != 0u && found.distance_m < exp2(level) && height > 0.05 - 0.5 * dot(abs(normal), vec3(1.0));
    return cuts ? packSnorm4x8(vec4(normal, height)) : 0u;
}

void main() {
    if (gl_GlobalInvocationID.x >= params.work.at[LISTED_COUNT]) {
        return;
    }
    uint slot = params.listed.at[gl_GlobalInvocationID.x];
#define CELL params.cells.at[slot]
    vec3 first = vec3(0.0);
    vec3 handed_on = vec3(0.0);
    uint cut = CELL.cut;
    [[unroll]] for (uint ray = 0u; ray < CELL_RAYS; ray++) {
        CacheSample found = params.samples.at[slot * CELL_RAYS + ray];
        float share = saturate(found.cached / max(luminance(found.nits), 1e-30));
        first += found.nits * ((1.0 - share) / float(CELL_RAYS));
        handed_on += found.nits * (share / float(CELL_RAYS));
        cut = cut == 0u ? cut_by(found, CELL.point, level_of(CELL.orientation)) : cut;
    }
    // What it had before a cut may be from the other side.
    float updates = cut != CELL.cut ? 1.0 : min(CELL.updates + 1.0, params.max_updates.x);
    handed_on = mix(max(CELL.nits - CELL.first_nits, 0.0), handed_on, 1.0 / min(updates, params.max_updates.y));
    CELL.first_nits = mix(CELL.first_nits, first, 1.0 / updates);
    CELL.nits = CELL.first_nits + handed_on;
    CELL.updates = updates;
    CELL.cut = cut;
}
