// Marks the lights or the decals that reach each tile. A workgroup first finds those that reach any of its tiles,
// and then each thread tests only those against its own.

#include "lib/math.glsl"

shared uint candidates[32];

// A part of the picture, between two distances. The space has x right, y down and z ahead.
struct Cell {
    // Slopes under a perspective lens, and metres under an orthographic one.
    vec2 low;
    vec2 high;
    float near;
    float far;
};

float spread_at(float distance) {
    return mix(1.0, distance, params.perspective);
}

float distance_at(float depth) {
    vec4 k = params.distance_from_depth;
    return min((k.x + k.y * depth) / max(k.z + k.w * depth, 1e-30), FAR_M);
}

Cell cell_of(uvec2 first_tile, uvec2 tiles, float near, float far) {
    vec2 low = vec2(first_tile) * params.tile_size - params.half_view;
    return Cell(low, low + vec2(tiles) * params.tile_size, near, far);
}

// The planes are loose at the cell's edges and the box at its sides, so both are tested.
bool reaches(uint light, Cell cell) {
    vec4 reach = params.spheres.at[light * params.sphere_stride + params.first_sphere];
    vec3 center = mat3(params.cell_from_world) * (reach.xyz - params.eye);
    vec4 sides = vec4(cell.low, cell.high);
    vec4 outside = (sides * spread_at(center.z) - center.xyxy) * vec4(1.0, 1.0, -1.0, -1.0);
    outside *= inversesqrt(1.0 + sides * sides * params.perspective);

    vec4 near = sides * spread_at(cell.near);
    vec4 far = sides * spread_at(cell.far);
    vec3 gap = center - clamp(center, vec3(min(near.xy, far.xy), cell.near), vec3(max(near.zw, far.zw), cell.far));
    return max_of(outside) <= reach.w && dot(gap, gap) <= reach.w * reach.w;
}

void main() {
    uvec2 tile = gl_GlobalInvocationID.xy;
    bool exists = all(lessThan(tile, params.tiles));
    uint index = tile.y * params.tiles.x + tile.x;
    vec3 depths = exists ? params.bounds.at[index] : vec3(0.0, 1.0, 1.0);
    // A blended surface can be anywhere before the opaque ones, or before the sky.
    vec2 range = bool(BLENDED) ? vec2(1.0, depths.z) : depths.xy;
    bool has_surfaces = exists && range.x >= range.y;
    Cell own = cell_of(tile, uvec2(1u), distance_at(range.x), distance_at(range.y));
    Cell group = cell_of(gl_WorkGroupID.xy * gl_WorkGroupSize.xy, gl_WorkGroupSize.xy, distance_at(1.0), FAR_M);

    uint start = index * (params.bin_size.summaries + params.bin_size.words);
    for (uint summary = 0u; summary < params.bin_size.summaries; summary++) {
        uint first_light = summary * 1024u;
        barrier();
        if (gl_LocalInvocationIndex < 32u) {
            candidates[gl_LocalInvocationIndex] = 0u;
        }
        barrier();
        uint count = min(params.light_count - first_light, 1024u);
        for (uint i = gl_LocalInvocationIndex; i < count; i += gl_WorkGroupSize.x * gl_WorkGroupSize.y) {
            if (reaches(first_light + i, group)) {
                atomicOr(candidates[i / 32u], 1u << i % 32u);
            }
        }
        barrier();

        uint used_words = 0u;
        for (uint word = 0u; exists && word * 32u < count; word++) {
            uint mask = 0u;
            FOR_BITS(bit, 0u, has_surfaces ? candidates[word] : 0u, mask |= uint(reaches(first_light + word * 32u + bit, own)) << bit)
            params.masks.at[start + params.bin_size.summaries + summary * 32u + word] = mask;
            used_words |= uint(mask != 0u) << word;
        }
        if (exists) {
            params.masks.at[start + summary] = used_words;
        }
    }
}
