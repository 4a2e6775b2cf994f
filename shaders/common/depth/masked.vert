#include "lib/instance.glsl"
#include "lib/material_vertex.glsl"

void main() {
    gl_Position = clip_position(params.clip_from_offset);
    pass_material_on();
}
