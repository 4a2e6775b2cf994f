#include "lib/instance.glsl"
#include "lib/material_vertex.glsl"

layout(location = 4) out vec3 v_from_probe;

void main() {
    gl_Position = clip_position(params.clip_from_offset);
    pass_material_on();
    v_from_probe = vec4(in_position, 1.0) * mat3x4(in_row_x, in_row_y, in_row_z) - params.probe;
}
