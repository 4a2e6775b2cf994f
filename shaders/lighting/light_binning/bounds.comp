// The range of depths in each tile. A thread walks down a column that is two pixels wide.

#include "lib/images.glsl"
#include "lib/math.glsl"

const uint COLUMNS = TILE_PX / 2u;

// The nearest depth, the farthest surface's and the farthest of all. The first is negated, so that each is a minimum.
shared vec3 of_column[gl_WorkGroupSize.x];

void main() {
    vec3 found = vec3(0.0, 1.0, 1.0);
    [[dont_unroll]] for (uint row = 1u; row < TILE_PX; row += 2u) {
        vec4 depths = textureGather(sampled_2d[params.depth], vec2(gl_GlobalInvocationID.xy * uvec2(2u, TILE_PX) + uvec2(1u, row)) * params.texel);
        found = min(found, vec3(-max_of(depths), min_of(mix(depths, vec4(1.0), equal(depths, vec4(0.0)))), min_of(depths)));
    }
    of_column[gl_LocalInvocationIndex] = found;
    barrier();
    uint tiles = gl_WorkGroupSize.x / COLUMNS;
    uint tile = gl_WorkGroupID.x * tiles + gl_LocalInvocationIndex;
    if (gl_LocalInvocationIndex < tiles && tile < params.tiles_across) {
        found = vec3(0.0, 1.0, 1.0);
        [[dont_unroll]] for (uint column = 0u; column < COLUMNS; column++) {
            found = min(found, of_column[gl_LocalInvocationIndex * COLUMNS + column]);
        }
        params.bounds.at[gl_WorkGroupID.y * params.tiles_across + tile] = abs(found);
    }
}
