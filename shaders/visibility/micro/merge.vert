// A square for each marked tile.

#include "lib/math.glsl"

void main() {
    uint tile = uint(gl_VertexIndex) / 6u;
    uvec2 pixel = (uvec2(tile % params.marks_across, tile / params.marks_across) + uvec2(quad_corner(gl_VertexIndex))) * MARK_PX;
    gl_Position = vec4(params.marks.at[tile] != 0u ? vec2(min(pixel, params.size)) / vec2(params.size) * 2.0 - 1.0 : vec2(-1.0), 0.0, 1.0);
}
