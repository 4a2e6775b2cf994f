#include "lib/instance.glsl"
#include "lib/material_vertex.glsl"

layout(location = 4) out vec4 v_before;
#if FADES
layout(location = 5) out vec3 v_normal;
#endif
#if SWAYS
layout(location = 6) out vec4 v_uv_and_wind_before;
#endif

void main() {
    gl_Position = clip_position(params.view.clip_from_offset);
    pass_material_on();
    vec3 extrusion = vec3(0.0);
#if FADES
    v_normal = world_normal();
    extrusion = v_normal * params.materials.at[in_material].fades.extrusion_m;
    gl_Position += params.view.clip_from_offset * vec4(extrusion, 0.0);
#endif
    uint motion = in_motion_and_lod.x;
    vec3 position = motion % 2u == 1u ? params.earlier_positions.at[gl_VertexIndex] : in_position;
    mat3x4 rows = ROWS;
    [[unroll]] for (uint axis = 0u; axis < 3u; axis++) {
        if (motion != UNMOVED) {
            rows[axis] = params.earlier_rows.at[motion / 2u * 3u + axis] - vec4(0.0, 0.0, 0.0, params.view.eye[axis]);
        }
    }
#if SWAYS
    Vertex before = swayed(params.earlier, rows, position);
    vec3 offset = before.place;
    v_uv_and_wind_before = vec4(in_uv, before.look.yz);
#else
    vec3 offset = vec4(position, 1.0) * rows;
#endif
    v_before = params.past.before_from_offset * vec4(offset + extrusion, 1.0);
}
