// What grass and clutter have in common: one candidate in each cell of a grid that is fixed in the world.

#include "terrain/rule.glsl"
#include "terrain/top_down.glsl"

struct Candidate {
    Point point;
    vec3 normal;
    // How much of the ground is free to grow on.
    float room;
    // For `random`.
    uint state;
};

Candidate candidate_in(ivec2 cell, float cell_m, uint seed) {
    uint state = hash(cell, seed);
    vec2 place = (vec2(cell) + vec2(random(state), random(state))) * cell_m;
    vec2 ground = top_down_at(place);
    vec3 normal = shape_at(params.heightfield, place, vec2(1e-3, 0.0), vec2(0.0, 1e-3)).xyz;
    bool is_on_terrain = all(lessThanEqual(abs(fraction_of(params.heightfield, place) - 0.5), vec2(0.5)));
    return Candidate(point_at(place, ground.x, normal, 0.0), normal, is_on_terrain ? 1.0 - ground.y : 0.0, state);
}

// From 1 to 0. Over the last third of the distance, each candidate shrinks away at a distance of its own.
float presence(inout Candidate candidate, vec3 offset, float distance_m) {
    float vanishes_at = distance_m * (1.0 - 0.3 * random(candidate.state));
    return saturate((vanishes_at - length(offset)) / (0.06 * distance_m));
}
