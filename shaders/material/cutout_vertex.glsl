// The vertex shader's share of `material/cutout.glsl`.

#include "lib/instance.glsl"
#include "lib/material_vertex.glsl"

#if CUSTOM
layout(location = 12) out vec3 v_offset;
layout(location = 13) out vec3 v_smooth_normal;
#endif

void place_cutout() {
    vec3 offset = vertex_offset();
    gl_Position = params.clip_from_offset * vec4(offset, 1.0);
    pass_material_on();
#if CUSTOM
    v_offset = offset;
    v_smooth_normal = world_normal();
#endif
}
