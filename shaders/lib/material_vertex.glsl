// The vertex shader's share of a material. It follows `clip_position`.

#define VARYING out
#include "lib/varyings.glsl"

// -1 in a mirror.
float handedness() {
    return determinant(of_unit_size(mat3(ROWS))) < 0.0 ? -1.0 : 1.0;
}

vec3 world_normal() {
#if SWAYS
    return safe_normalize(placed.normal);
#else
    // Times the matrix of cofactors, which would take more registers if it were written out.
    mat3 axes = transpose(of_unit_size(mat3(ROWS)));
    vec3 normal = from_octahedral(in_normal);
    return safe_normalize(cross(axes[1], axes[2]) * normal.x + cross(axes[0], axes[1] * normal.z - axes[2] * normal.y)) * handedness();
#endif
}

vec4 world_tangent() {
#if SWAYS
    vec3 tangent = placed.tangent - world_normal() * dot(world_normal(), placed.tangent);
#else
    vec3 tangent = unpack_tangent(in_tangent) * of_unit_size(mat3(ROWS));
#endif
    return vec4(safe_normalize(tangent), sign(in_tangent.y) * handedness());
}

void pass_material_on() {
    v_material = in_material;
#if SWAYS
    v_sway = placed.look;
#endif
#if HAS_MAPS
    v_uv = in_uv;
#endif
#if HAS_SECOND_UV
    v_second_uv = in_second_uv;
#endif
#if VERTEX_EXTRAS
    v_color = in_color;
#endif
}
