// Places a vertex of a patch. Depth and shading must agree to the bit, so both come through here.

#include "terrain/heights.glsl"

invariant gl_Position;

// Returns its offset from the view's origin.
vec3 place_vertex() {
    uvec2 vertex = uvec2(in_position.xy);
    uint sides = in_patch.w;
    // Along a coarser neighbour, odd vertices fold onto even ones.
    bool folds_z = (vertex.x == 0u && (sides & 1u) != 0u) || (vertex.x == PATCH_CELLS && (sides & 2u) != 0u);
    bool folds_x = (vertex.y == 0u && (sides & 4u) != 0u) || (vertex.y == PATCH_CELLS && (sides & 8u) != 0u);
    vertex &= ~uvec2(folds_x, folds_z);

    TerrainRow heightfield = params.mesh.heightfield;
    ivec2 index = min(ivec2(in_patch.xy + (vertex << in_patch.z)), heightfield.last_sample);
    vec2 level = vec2(index) * heightfield.cell_m + (heightfield.corner.xz - params.mesh.origin.xz);
    vec3 offset = vec3(level.x, height_of_sample(heightfield, index) - params.mesh.origin.y, level.y);
    gl_Position = params.mesh.clip_from_offset * vec4(offset, 1.0);
    return offset;
}
