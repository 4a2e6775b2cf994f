#include "lib/instance.glsl"
#include "lib/material_vertex.glsl"

layout(location = 4) out vec4 v_before;

void main() {
    gl_Position = clip_position(params.clip_from_offset);
    pass_material_on();
    vec4 position = vec4(in_motion_and_lod.x % 2u == 1u ? params.earlier_positions.at[gl_VertexIndex] : in_position, 1.0);
    vec3 offset;
    [[unroll]] for (uint axis = 0u; axis < 3u; axis++) {
        vec4 row = params.earlier_rows.at[in_motion_and_lod.x / 2u * 3u + axis];
        offset[axis] = dot(row.xyz, position.xyz) + (row.w - params.eye[axis]);
    }
    v_before = params.past.before_from_offset * vec4(offset, 1.0);
}
