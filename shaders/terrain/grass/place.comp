// Fills one tile's part of the cards, and writes its draw. A prefix sum keeps their order the same in every frame.

#include "visibility/culling/prefix_sum.glsl"
#include "terrain/grass/card.glsl"
#include "lib/view.glsl"
#include "geometry/sway/wind.glsl"
#include "particles/influence/map.glsl"
#include "terrain/scatter.glsl"

#define KIND params.kinds.at[tile.kind]

// Returns its size, which is 0 if the cell has no card.
float consider(GrassTile tile, uint index, out Candidate blade, out vec3 root) {
    blade = candidate_in(tile.first_cell + ivec2(index % TILE_SIZE, index / TILE_SIZE), KIND.cell_m, tile.kind);
    root = vec3(blade.point.place.x, blade.point.height, blade.point.place.y) - params.view.eye;
    float size = presence(blade, root, KIND.distance_m);
    if (size <= 0.0 || blade.room <= 0.0) {
        return 0.0;
    }
    float coverage;
    COVERAGE(coverage, KIND.rule, params.heightfield, blade.point);
    coverage *= square(blade.room);
    // Grass is shorter where it is sparse.
    return random(blade.state) < coverage ? size * (0.55 + 0.45 * coverage) : 0.0;
}

Card shape(GrassTile tile, Candidate blade, vec3 root, float size) {
    // Cards are turned about toward the eye, and lean back from one that is high, so that none is seen edge on.
    vec3 to_eye = to_eye_from(root);
    vec3 screen_up = vec3(params.view.offset_from_pixel[1]);
    vec2 toward = safe_normalize(vec3(to_eye.xz + safe_normalize(screen_up).xz, 0.0)).xy;
    float turn = (random(blade.state) - 0.5) * 1.5;
    vec2 right = vec2(toward.y, -toward.x) * cos(turn) + toward * sin(turn);
    vec2 lean = (vec2(random(blade.state), random(blade.state)) - 0.5) * 0.6;
    vec3 normal = normalize(blade.normal + vec3(lean.x, 0.0, lean.y));
    lean -= toward * 0.7 * square(max(to_eye.y, 0.0));
    vec3 up = vec3(lean.x, 1.0, lean.y);

    if (params.wind_constants.wind != vec2(0.0)) {
        // Waves run through it, and each tuft has a swing of its own.
        vec3 wind = wind_at(params.wind_constants, blade.point.place);
        float lead = 0.6 * turn - dot(blade.point.place, vec2(0.31, 0.17));
        float swing = 0.7 + 0.3 * sin(phase(params.wind_constants.clock, 1.1, lead));
        up = normalize(up + wind * (1.3 * swing)) * length(up);
    }
    vec4 marks = influence_at(params.influence, blade.point.place);
    vec4 push = vec4(marks.xy, 0.0, min(max(length(marks.xy), 8.0 * marks.z), 1.0));
    // Under a print, each falls the way that it leans.
    push.xy += safe_normalize(vec3(up.xz, 0.0)).xy * max(push.a - length(push.xy), 0.0);
    if (params.has_forces != 0u) {
        vec4 force = textureLod(sampled_2d[params.forces], map_uv(blade.point.place), 0.0);
        push = force.a > push.a ? force : push;
    }
    if (push.a > 0.0) {
        vec3 along_ground = vec3(push.x, -dot(push.xy, blade.normal.xz) / blade.normal.y, push.y) * 0.6;
        up = up * (1.0 - 0.93 * push.a) + along_ground;
        right = mix(right, vec2(push.y, -push.x) * (dot(right, vec2(push.y, -push.x)) < 0.0 ? -1.0 : 1.0), push.a);
    }

    float patches = saturate(0.5 + 1.5 * value_noise(blade.point.place * 0.35, tile.kind) + 0.4 * (random(blade.state) - 0.5));
    vec3 color = mix(KIND.colors[0], KIND.colors[1], patches) * (0.85 + 0.3 * random(blade.state));
    float height = mix(KIND.height_m[0], KIND.height_m[1], random(blade.state)) * size;
    uint picture = (KIND.pictures & 0xFFFFu) + uint(random(blade.state) * float(KIND.pictures >> 16));
    return pack_card(root, right * 0.5 * KIND.width_m * sqrt(size), up * height, saturate(color), normal, picture, tile.kind);
}

void main() {
    uint tile_index = gl_WorkGroupID.y;
    GrassTile tile = params.tiles.at[tile_index];
    uint count = 0u;
    for (uint first = 0u; first < TILE_CARDS; first += gl_WorkGroupSize.x) {
        Candidate blade;
        vec3 root;
        float size = consider(tile, first + gl_LocalInvocationIndex, blade, root);
        uint added;
        uint rank = count + sum_before(uint(size > 0.0), added);
        if (size > 0.0) {
            params.cards.at[tile_index * TILE_CARDS + rank] = shape(tile, blade, root, size);
        }
        count += added;
    }
    if (gl_LocalInvocationIndex == 0u) {
        params.draws.at[tile_index] = DrawArguments(count * 6u, 1u, params.first_index, params.vertex_offset, tile_index);
        params.card_counts.at[tile_index] = count;
        if (tile_index == 0u) {
            params.draw_count.at[0] = gl_NumWorkGroups.y;
        }
    }
}
