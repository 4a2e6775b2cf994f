// Runs a mesh's custom material, in every pass that has a say in it.

#include "material/fragment.glsl"

#define HOOK_ROW params.lobes.at[v_material]

vec4 custom_map(vec2 uv) {
    return (HOOK_ROW.present >> CUSTOM_SLOT & 1u) != 0u ? sample_texture(HOOK_ROW.maps[CUSTOM_SLOT], uv) : vec4(1.0);
}

// A prepass has cut the holes of an opaque surface. Cutting them again from other roundings would leave specks.
#if !CUTS_HOLES && !BLENDED
#define discard
#define demote
#endif
#include "material/custom.glsl"
#undef discard
#undef demote

void run_custom_material(inout Inputs inputs, vec3 offset, vec3 origin, mat4 clip_from_offset, vec3 normal, vec3 to_eye, float time_s) {
    vec4 clip = clip_from_offset * vec4(offset, 1.0);
    vec4[2] values = vec4[](HOOK_ROW.custom[0], HOOK_ROW.custom[1]);
    vec4[2] instance = vec4[](HOOK_ROW.custom[2], HOOK_ROW.custom[3]);
    custom_material(inputs, Fragment(offset + origin, normal, to_eye, v_uv + uv_shift, time_s, values, instance, 0.5 + 0.5 * clip.xy / clip.w));
}
