#include "shading/deferred/store.glsl"
#include "material/standard.glsl"
#include "shadows/bulge.glsl"
#define LOBE_AMOUNT 1.0
#define FROM_LOBE_SPACE(v, normal) from_tangent_space(v)
#include "material/lobe_inputs.glsl"

#if LIFTS_SHADOWS && !FACETED
SMOOTH(11) vec2 v_lift;
#endif

layout(early_fragment_tests) in;

void main() {
    vec3 offset = offset_at(gl_FragCoord.xyz);
    vec3 normal = smooth_normal_at(offset);
    float bulge = 0.0;
#if LIFTS_SHADOWS && !FACETED
    bulge = bulge_of(v_lift.x, v_normal, offset, gl_FrontFacing);
#endif
    Inputs inputs = material_at(offset, normal);
    inputs.emission += own_emission();
    store(inputs, normal, bulge);
#if SKIN
    out_words = with_lobe(out_words, SKIN_PIXEL, pack_skin(LOBES.skin_profile, skin_thickness()));
#elif ANISOTROPY
    out_words = with_lobe(out_words, ANISOTROPIC_PIXEL, pack_anisotropy(out_words, anisotropy_at(inputs.normal)));
#endif
}
