// Reads a fragment's material.

#include "lib/images.glsl"
#include "lib/packing.glsl"

#define VARYING in
#include "lib/varyings.glsl"

// Each field is loaded where it is used, and holds a register for no longer than that.
#define MATERIAL params.materials.at[v_material]

#if HAS_MAPS
vec4 sample_map(uint channel) {
    vec2 uv = v_uv;
#if HAS_SECOND_UV
    uv = (MATERIAL.second_uvs >> channel & 1u) != 0u ? v_second_uv : uv;
#endif
#if UV_TRANSFORMS
    uv = vec3(uv, 1.0) * mat2x3(MATERIAL.uv_from_mesh[2u * channel], MATERIAL.uv_from_mesh[2u * channel + 1u]);
#endif
#if SOFTWARE_DRIVER
    // lavapipe's anisotropic filter gives black where coordinates are constant, as a palette's are.
    uv += vec2(ivec2(gl_FragCoord.xy) & 1) * 2e-6;
#endif
    uint handle = MATERIAL.maps[channel];
    return texture(TEXTURE(handle), uv);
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
