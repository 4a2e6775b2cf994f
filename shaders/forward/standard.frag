#include "atmosphere/fog.glsl"
#include "forward/standard.glsl"

layout(location = 0) out vec4 out_color;

void main() {
    vec4 shaded = shade();
#if FOG && TRANSMISSION && !UNLIT
    vec3 offset = offset_at(gl_FragCoord.xyz);
    shaded.rgb = fogged(max(shaded.rgb - seen_through, 0.0), offset, 1.0 - share_through) + min(seen_through, shaded.rgb);
#elif FOG
    shaded.rgb = fogged(shaded.rgb, offset_at(gl_FragCoord.xyz), vec3(1.0));
#endif
    float alpha = bool(ALPHA_BLEND) ? shaded.a : 1.0;
    out_color = vec4(exposed(shaded.rgb) * alpha, alpha);
}
