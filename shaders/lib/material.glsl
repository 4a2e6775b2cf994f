// Reads a fragment's material.

#include "lib/images.glsl"
#include "lib/math.glsl"
#include "lib/packing.glsl"

#define VARYING in
#include "lib/varyings.glsl"

// Each field is loaded where it is used, and holds a register for no longer than that.
#define MATERIAL params.materials.at[v_material]

// How far the wind moves a map's coordinates, for an amount and a phase.
vec2 waver(vec2 uv, vec2 wind) {
    return wind.x * sin(uv.yx * vec2(6.0 * PI, 4.0 * PI) + wind.y);
}

#if HAS_MAPS
// How far parallax moves the first coordinates.
vec2 uv_shift = vec2(0.0);

#if RESOLVED
// The derivatives of the last `map_uv`, which a compute shader cannot take from its neighbours.
mat2 map_steps;
#endif

vec2 map_uv(uint is_second, mat2x3 uv_from_mesh) {
#if RESOLVED
    map_steps = bool(VERTEX_EXTRAS * UV_TRANSFORMS) && is_second != 0u ? uv_steps[1] : uv_steps[0];
    map_steps = bool(UV_TRANSFORMS) ? transpose(mat2(uv_from_mesh)) * map_steps : map_steps;
#endif
    vec2 uv = v_uv;
#if PARALLAX
    uv += uv_shift;
#endif
#if SWAYS
    uv += waver(uv, v_sway.yz);
#endif
#if HAS_SECOND_UV
    uv = is_second != 0u ? v_second_uv : uv;
#endif
#if UV_TRANSFORMS
    uv = vec3(uv, 1.0) * uv_from_mesh;
#endif
    return uv;
}

vec4 sample_texture(uint handle, vec2 uv) {
#if RESOLVED
    return textureGrad(DIVERGENT_TEXTURE(handle), uv, map_steps[0], map_steps[1]);
#elif SOFTWARE_DRIVER
    // lavapipe's anisotropic filter gives black where coordinates are constant, as a palette's are.
    uv += vec2(THIS_PIXEL & 1) * 2e-6;
#endif
    return texture(TEXTURE(handle), uv);
}

// For one of the maps of a row of either table.
#define UV_OF(row, slot) map_uv(row.second_uvs >> slot & 1u, mat2x3(row.uv_from_mesh[2u * slot], row.uv_from_mesh[2u * slot + 1u]))
#define SAMPLE_MAP(row, slot) sample_texture(row.maps[slot], UV_OF(row, slot))

vec4 sample_map(uint channel) {
    return SAMPLE_MAP(MATERIAL, channel);
}
#endif

#if GEAR
#include "material/gear.glsl"
#endif
#if STRANDS
#include "material/strands.glsl"
#endif

vec4 base_color() {
    vec4 color = unpack_unorms(MATERIAL.base_color);
#if BASE_COLOR_MAP
    color *= sample_map(BASE_COLOR);
#endif
#if VERTEX_EXTRAS
    color *= v_color;
#endif
#if SWAYS
    color.a *= v_sway.x;
#endif
#if GEAR
    color.a *= gear().alpha;
#endif
    return color;
}

// The alpha below which a masked surface has a hole.
float alpha_cutoff() {
#if STRANDS && BASE_COLOR_MAP
    return strand_cutoff();
#else
    return MATERIAL.alpha_cutoff;
#endif
}
