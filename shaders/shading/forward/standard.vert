#include "lib/instance.glsl"
#include "lib/material_vertex.glsl"

#if !UNLIT || FADES
layout(location = 4) out vec3 v_normal;
#endif
#if LIFTS_SHADOWS
// The height of its tangent plane along the normal, and whether it is of a coarser level.
layout(location = 11) out vec2 v_lift;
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
#if INSPECT
// Which pivots it has, as bits, and how far it is from the last of them.
layout(location = 10) out vec2 v_pivots;
#if !SWAYS
#include "geometry/sway/vertex.glsl"
#endif

vec2 inspected_pivots() {
    Instance instance = Instance(mat3(1.0), vec3(0.0), 1.0, record_of(params.sway.now));
    vec2 found = vec2(0.0);
    for (uint level = 0u; level < 3u; level++) {
        Part part = part_at(instance, level);
        found = part.arm > 0.0 ? vec2(found.x + float(level), along(part, in_position).x) : found;
    }
    return found;
}
#endif

void main() {
    vec3 offset = vertex_offset();
    pass_material_on();
#if PROBE_LIT || INSPECT
    v_instance = in_motion_and_lod;
#endif
#if INSPECT
    v_pivots = inspected_pivots();
#endif
#if READABLE
    v_height_m = dot(in_row_y.xyz, in_position);
#endif
#if HAS_TANGENT
    v_tangent = world_tangent();
#endif
#if !UNLIT || FADES
    v_normal = world_normal();
#endif
#if LIFTS_SHADOWS
    v_lift = vec2(dot(v_normal, offset), float(in_motion_and_lod.y != 0u));
#endif
    gl_Position = params.view.clip_from_offset * vec4(offset, 1.0);
#if FADES
    gl_Position += params.view.clip_from_offset * vec4(v_normal * params.materials.at[in_material].fades.extrusion_m, 0.0);
#endif
#if HAS_VOLUME
    v_scale = (length(in_row_x.xyz) + length(in_row_y.xyz) + length(in_row_z.xyz)) / 3.0;
#endif
}
