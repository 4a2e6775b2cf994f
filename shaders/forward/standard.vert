#include "lib/instance.glsl"
#include "lib/material_vertex.glsl"
#include "lib/math.glsl"

#if !UNLIT
layout(location = 4) out vec3 v_normal;
#endif
#if NORMAL_MAP
layout(location = 5) out vec4 v_tangent;
#endif

// The result is not of unit length.
vec3 from_octahedral(vec2 p) {
    vec3 v = vec3(p, 1.0 - abs(p.x) - abs(p.y));
    v.xy -= sign(v.xy) * saturate(-v.z);
    return v;
}

void main() {
    gl_Position = clip_position(params.view.clip_from_offset);
    pass_material_on();
#if !UNLIT
    // Scaled so that the products below stay within range, however small or large the instance is.
    mat3 rows = mat3(in_row_x.xyz, in_row_y.xyz, in_row_z.xyz);
    rows *= inversesqrt(dot(rows[0], rows[0]) + dot(rows[1], rows[1]) + dot(rows[2], rows[2]));
    // Cofactors take normals through any scale or shear, and turn them round in a mirror.
    mat3 cofactors = mat3(cross(rows[1], rows[2]), cross(rows[2], rows[0]), cross(rows[0], rows[1]));
    float mirror = dot(rows[0], cofactors[0]) < 0.0 ? -1.0 : 1.0;
    v_normal = safe_normalize(from_octahedral(in_normal) * cofactors) * mirror;
#endif
#if NORMAL_MAP
    vec3 tangent = from_octahedral(vec2(in_tangent.x, abs(in_tangent.y) * 2.0 - 1.0));
    v_tangent = vec4(safe_normalize(tangent * rows), sign(in_tangent.y) * mirror);
#endif
}
