// A blended mesh.

#define BLENDED 1
#include "transparency/layer.glsl"
#include "shading/forward/standard.glsl"
#include "transparency/fades.glsl"

void main() {
    keep_own_side();
    float fade = 1.0;
#if FADES
    // First, while it needs no registers that shading does.
    fade = faded(MATERIAL.fades, v_normal, to_eye_from(offset_at(gl_FragCoord.xyz)), gap_m(offset_at(gl_FragCoord.xyz)));
#endif
    vec4 shaded = shade();
#if INSPECT
    // A value cannot be blended.
    if (shaded.a < 0.5) {
        discard;
    }
    out_color = vec4(shaded.rgb, 1.0);
#else
    vec3 offset = offset_at(gl_FragCoord.xyz);
    uint blending = MATERIAL.blending;
    float alpha = blending == ADD || blending == ADD_BY_ALPHA ? 0.0 : shaded.a;
    float fraction = blending == OVER || blending == ADD_BY_ALPHA ? shaded.a : 1.0;
    // Fog is for the colour before it is multiplied.
    shaded.rgb = fogged_surface(shaded.rgb, offset, blending == OVER ? 1.0 : alpha);
    add_layer(vec4(exposed(shaded.rgb) * fraction, alpha) * fade, offset);
#endif
}
