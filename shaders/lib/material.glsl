// Reads a fragment's material.

#include "lib/images.glsl"
#include "lib/packing.glsl"

#define VARYING in
#include "lib/varyings.glsl"

// Each field is loaded where it is used, and holds a register for no longer than that.
#define MATERIAL params.materials.at[v_material]

#if HAS_MAPS
vec4 sample_texture(uint handle, uint is_second, mat2x3 uv_from_mesh) {
    vec2 uv = v_uv;
#if HAS_SECOND_UV
    uv = is_second != 0u ? v_second_uv : uv;
#endif
#if UV_TRANSFORMS
    uv = vec3(uv, 1.0) * uv_from_mesh;
#endif
#if SOFTWARE_DRIVER
    // lavapipe's anisotropic filter gives black where coordinates are constant, as a palette's are.
    uv += vec2(ivec2(gl_FragCoord.xy) & 1) * 2e-6;
#endif
    return texture(TEXTURE(handle), uv);
}

// One of the maps of a row of either table.
#define SAMPLE_MAP(row, slot) sample_texture( \
    row.maps[slot], row.second_uvs >> slot & 1u, mat2x3(row.uv_from_mesh[2u * slot], row.uv_from_mesh[2u * slot + 1u]))

vec4 sample_map(uint channel) {
    return SAMPLE_MAP(MATERIAL, channel);
}
#endif

vec4 base_color() {
    vec4 color = unpack_unorms(MATERIAL.base_color);
#if BASE_COLOR_MAP
    color *= sample_map(BASE_COLOR);
#endif
#if VERTEX_EXTRAS
    color *= v_color;
#endif
    return color;
}
