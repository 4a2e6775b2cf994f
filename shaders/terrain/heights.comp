// The top-down map: the ground's height, and how far stamps keep it bare.

#include "terrain/heights.glsl"
#include "terrain/stamp.glsl"

void main() {
    vec2 place = params.corner + (vec2(gl_GlobalInvocationID.xy) + 0.5) * params.texel_m;
    float bare = 0.0;
    uvec2 tile = gl_WorkGroupID.xy * TILES / gl_NumWorkGroups.xy;
    uvec2 strokes = params.strokes.at[tile.y * TILES + tile.x];
    for (uint i = strokes.x; i < strokes.y; i++) {
        Stroke stroke = params.stack.strokes.at[i];
        bare = mix(bare, 1.0, stamp_coverage(stroke, place, min(params.texel_m, PAINT.half_width_m)) * PAINT.clears);
    }
    imageStore(stored_2d[params.target], ivec2(gl_GlobalInvocationID.xy), vec4(height_at(params.heightfield, place), bare, 0.0, 0.0));
}
