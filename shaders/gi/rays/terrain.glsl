// Rays against the height map, in steps that grow, since far hills need little detail.

#include "terrain/heights.glsl"

const float FIRST_STEP_CELLS = 0.5;
const float STEP_GROWTH = 2.0;

// From a point in the world. It is `reach` if the ray does not enter the ground from above.
float terrain_distance(vec3 start, vec3 direction, float reach) {
    float cell_m = RAYS.terrain.cell_m.x;
    float gap = start.y - height_at(RAYS.terrain, start.xz);
    // A coarse patch may have put the start a little under the ground.
    float sunk = gap > -cell_m ? min(gap - 1e-3 * cell_m, 0.0) : 0.0;
    gap -= sunk;
    float before = 0.0;
    float found = reach;
    FOR(float along = FIRST_STEP_CELLS * cell_m, before < found, along *= STEP_GROWTH,
        vec3 point = start + direction * along;
        vec2 fraction = fraction_of(RAYS.terrain, point.xz);
        float next_gap = point.y - height_at(RAYS.terrain, point.xz) - sunk;
        bool enters = gap > 0.0 && next_gap <= 0.0 && fraction == saturate(fraction);
        found = enters ? min(mix(before, along, gap / (gap - next_gap)), found) : found;
        bool has_left = (point.y > RAYS.terrain_top_m && direction.y >= 0.0) || along > RAYS.terrain_span_m;
        before = has_left ? reach : along;
        gap = next_gap)
    return found;
}
