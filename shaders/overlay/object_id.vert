#include "lib/instance.glsl"
#include "lib/material_vertex.glsl"

layout(location = 4) flat out uint v_object_id;

void main() {
    gl_Position = clip_position(params.clip_from_offset);
    pass_material_on();
    v_object_id = in_motion_and_lod.x;
}
