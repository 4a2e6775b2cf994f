#include "atmosphere/fog.glsl"
#include "forward/standard.glsl"

layout(location = 0) out vec4 out_color;
#if SPLIT
layout(location = 1) out vec4 out_diffuse;
layout(location = 2) out vec4 out_albedo;
layout(location = 3) out uint out_skin;
#endif

void main() {
    vec4 shaded = shade();
#if INSPECT
    // A value cannot be blended.
    if (bool(ALPHA_BLEND) && shaded.a < 0.5) {
        discard;
    }
    out_color = vec4(shaded.rgb, 1.0);
#else
#if FOG && TRANSMISSION && !UNLIT
    vec3 offset = offset_at(gl_FragCoord.xyz);
    shaded.rgb = fogged(max(shaded.rgb - seen_through, 0.0), offset, 1.0 - share_through) + min(seen_through, shaded.rgb);
#elif FOG
    shaded.rgb = fogged(shaded.rgb, offset_at(gl_FragCoord.xyz), vec3(1.0));
#endif
#if SPLIT
    shaded.rgb -= diffuse_part;
    out_diffuse = vec4(exposed(diffuse_part / shaded_albedo), 0.0);
    out_albedo = vec4(shaded_albedo, 1.0);
    out_skin = v_material + 1u;
#endif
    float alpha = bool(ALPHA_BLEND) ? shaded.a : 1.0;
    out_color = vec4(exposed(shaded.rgb) * alpha, alpha);
#endif
}
