#include "lib/instance.glsl"
#include "lib/material_vertex.glsl"
#include "lib/math.glsl"
#include "lib/packing.glsl"

#if !UNLIT || FADES
layout(location = 4) out vec3 v_normal;
#endif
#if HAS_TANGENT
layout(location = 5) out vec4 v_tangent;
#endif
#if HAS_VOLUME
layout(location = 6) flat out float v_scale;
#endif
#if PROBE_LIT || INSPECT
layout(location = 7) flat out uvec2 v_instance;
#endif
#if READABLE
layout(location = 8) out float v_height_m;
#endif

void main() {
    gl_Position = clip_position(params.view.clip_from_offset);
    pass_material_on();
#if PROBE_LIT || INSPECT
    v_instance = in_motion_and_lod;
#endif
#if READABLE
    v_height_m = dot(in_row_y.xyz, in_position);
#endif
    mat3 rows = of_unit_size(mat3(in_row_x.xyz, in_row_y.xyz, in_row_z.xyz));
    mat3 normal_rows = cofactors(rows);
    float mirror = dot(rows[0], normal_rows[0]) < 0.0 ? -1.0 : 1.0;
#if !UNLIT || FADES
    v_normal = safe_normalize(from_octahedral(in_normal) * normal_rows) * mirror;
#endif
#if FADES
    gl_Position += params.view.clip_from_offset * vec4(v_normal * params.materials.at[in_material].fades.extrusion_m, 0.0);
#endif
#if HAS_TANGENT
    v_tangent = vec4(safe_normalize(unpack_tangent(in_tangent) * rows), sign(in_tangent.y) * mirror);
#endif
#if HAS_VOLUME
    v_scale = (length(in_row_x.xyz) + length(in_row_y.xyz) + length(in_row_z.xyz)) / 3.0;
#endif
}
