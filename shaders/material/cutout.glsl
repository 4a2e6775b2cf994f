// A surface's alpha, for a pass that does not shade it. A custom material has its say, and may discard.

#include "lib/material.glsl"

#if CUSTOM
#define CUTS_HOLES 1
#include "material/fragment_hook.glsl"

layout(location = 12) in vec3 v_offset;
layout(location = 13) in vec3 v_smooth_normal;

float cutout_alpha() {
    vec3 normal = safe_normalize(gl_FrontFacing ? v_smooth_normal : -v_smooth_normal);
    vec2 factors = unpackUnorm2x16(MATERIAL.metallic_roughness);
    Inputs inputs = plain_inputs(base_color(), normal, factors.x, factors.y, 1.0);
    mat4 rows = transpose(params.clip_from_offset);
    vec3 to_eye = safe_normalize(rows[3].xyz == vec3(0.0) ? rows[2].xyz : -v_offset);
    run_custom_material(inputs, v_offset, params.origin, params.clip_from_offset, normal, to_eye, params.time_s);
    return inputs.base.a;
}
#else
#define cutout_alpha() base_color().a
#endif
