// From here on, the names by which shading reads a row of lobes mean the one that the pixel has come to.

#include "lib/images.glsl"
#include "lib/math.glsl"
#include "material/lent.glsl"

#define HAS_OWN_LOBES (MESH_MATERIAL && HAS_LOBES && !ONLY_LENT)

#if HAS_OWN_LOBES
#define IS_LENT (lender.weight > 0.5)
#define LOBE_AMOUNT abs(2.0 * lender.weight - 1.0)
#undef LOBES
#define LOBES params.light.lobes.at[IS_LENT ? lender.row : v_material]
#else
#define LOBE_AMOUNT lender.weight
#undef LOBES
#define LOBES params.light.lobes.at[lender.row]
#endif

bool has_lent_map(uint slot) {
    return LOBE_AMOUNT > 0.0 && (LOBES.present >> slot & 1u) != 0u;
}

vec4 lent_map(uint slot) {
    vec4 texel = vec4(1.0);
#if HAS_OWN_LOBES
    // Before the branch, as it takes derivatives.
    vec4 own = lobe_map(slot);
    if (!IS_LENT) {
        return own;
    }
#endif
    if (has_lent_map(slot)) {
        mat2x3 rows = mat2x3(LOBES.uv_from_mesh[2u * slot], LOBES.uv_from_mesh[2u * slot + 1u]);
        uint handle = LOBES.maps[slot];
        texel = textureGrad(DIVERGENT_TEXTURE(handle), vec3(lender.uv, 1.0) * rows, lender.dx * mat2(rows), lender.dy * mat2(rows));
    }
    return texel;
}

vec3 from_lent_space(vec3 v, vec3 normal) {
#if HAS_OWN_LOBES && HAS_TANGENT
    if (!IS_LENT) {
        return from_tangent_space(v);
    }
#endif
    vec3 right = safe_normalize(lender.right - normal * dot(lender.right, normal) + axes_around(normal)[0] * 1e-3);
    return v.x * right + v.y * cross(normal, right) + v.z * normal;
}

#define has_map has_lent_map
#define lobe_map lent_map
#define FROM_LOBE_SPACE from_lent_space
#if !MESH_MATERIAL
#define v_scale 1.0
#define widened(roughness, normal) (roughness)
#endif
