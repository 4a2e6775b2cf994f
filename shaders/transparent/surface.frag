// A blended mesh.

#define BLENDED 1
#include "transparent/layer.glsl"
#include "forward/standard.glsl"

float faded(vec3 offset) {
#if FADES
    Fades fades = MATERIAL.fades;
    // On a ball, this is the distance from the middle of its picture.
    float radius = sqrt(saturate(1.0 - square(dot(normalize(v_normal), to_eye_from(offset)))));
    float rim = smoothstep(fades.rim.x, fades.rim.y, radius) * (1.0 - smoothstep(fades.rim.y, 1.0001, radius));
    float gap = gap_m(offset);
    float contact = square(saturate(1.0 - gap / max(fades.contact_m, 1e-12)));
    return mix(fades.body, 1.0, max(rim, contact)) * saturate(gap / max(fades.depth_m, 1e-12));
#else
    return 1.0;
#endif
}

void main() {
    // First, while it needs no registers that shading does.
    float fade = faded(offset_at(gl_FragCoord.xyz));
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
    float share = blending == OVER || blending == ADD_BY_ALPHA ? shaded.a : 1.0;
    // Fog is for the colour before it is multiplied.
    shaded.rgb = fogged_surface(shaded.rgb, offset, blending == OVER ? 1.0 : alpha);
    add_layer(vec4(exposed(shaded.rgb) * share, alpha) * fade, offset);
#endif
}
