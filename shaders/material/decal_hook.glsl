// Runs the custom material of a decal.

#if DECALS
#include "material/fragment.glsl"

uint hooked_decal;
Imprint hooked_imprint;
bool is_cut_out;

vec4 hooked_map(vec2 uv) {
    uint index = hooked_decal;
    uint handle = PRINT_LOBES.maps[CUSTOM_SLOT];
    return (PRINT_LOBES.present >> CUSTOM_SLOT & 1u) != 0u ? textureGrad(DIVERGENT_TEXTURE(handle), uv, hooked_imprint.dx, hooked_imprint.dy) : vec4(1.0);
}

#define custom_map hooked_map
#define discard is_cut_out = true
#define demote is_cut_out = true
#include "material/decal_hooks.glsl"
#undef custom_map
#undef discard
#undef demote

#define OR_TRUE(number, function) || true
const bool HAS_DECAL_HOOKS = false FOR_HOOKS(OR_TRUE);

void run_decal_hook(uint index, Imprint at, inout Inputs print, vec3 offset, vec3 normal) {
    hooked_decal = index;
    hooked_imprint = at;
    is_cut_out = false;
#define CALL_DECAL(number, function) if (DECAL.hook == number) { \
        vec4 clip = params.view.clip_from_offset * vec4(offset, 1.0); \
        vec4[2] values = vec4[](PRINT_LOBES.custom[0], PRINT_LOBES.custom[1]); \
        function(print, Fragment(offset + params.view.eye, normal, to_eye_from(offset), at.uv, params.light.styling.time_s, values, \
            vec4[](vec4(0.0), vec4(0.0)), 0.5 + 0.5 * clip.xy / clip.w)); \
        print.base.a = is_cut_out ? 0.0 : saturate(print.base.a); \
    }
    FOR_HOOKS(CALL_DECAL)
}
#else
const bool HAS_DECAL_HOOKS = false;
#define run_decal_hook(index, at, print, offset, normal)
#endif
