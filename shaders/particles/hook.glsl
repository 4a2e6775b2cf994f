// Runs a particle's custom material.

#include "material/fragment.glsl"

#define HOOK_ROW params.light.lobes.at[v_material.w]

vec4 custom_map(vec2 uv) {
    uint handle = HOOK_ROW.maps[CUSTOM_SLOT];
    return (HOOK_ROW.present >> CUSTOM_SLOT & 1u) != 0u ? texture(DIVERGENT_TEXTURE(handle), uv) : vec4(1.0);
}

#include "material/custom.glsl"

// `texel` is its map's, before its tints. Returns its emission.
vec3 run_particle_hook(inout vec4 texel, vec3 offset) {
    if (v_material.w == NO_MAP) {
        return vec3(0.0);
    }
    Inputs inputs = plain_inputs(texel, safe_normalize(v_normal), 0.0, 1.0, 1.0);
    vec4 clip = params.view.clip_from_offset * vec4(offset, 1.0);
    vec4[2] values = vec4[](HOOK_ROW.custom[0], HOOK_ROW.custom[1]);
    vec4[2] instance = vec4[](vec4(v_hook.zw, 0.0, 0.0), vec4(0.0));
    custom_material(inputs, Fragment(offset + params.view.eye, inputs.normal, to_eye_from(offset), v_hook.xy, params.light.styling.time_s, values,
        instance, 0.5 + 0.5 * clip.xy / clip.w));
    texel = vec4(inputs.base.rgb, saturate(inputs.base.a));
    return inputs.emission;
}
