// Fogs the opaque surfaces, and adds the light that the air before them scatters.

#include "atmosphere/fog.glsl"

layout(location = 0) out vec4 out_color;

void main() {
    ivec2 pixel = THIS_PIXEL;
    vec4 color = texelFetch(sampled_2d[params.color], pixel, 0);
    if (color.a > 0.0) {
#if FOG
        vec3 offset = offset_at(vec3(gl_FragCoord.xy, texelFetch(sampled_2d[params.depth], pixel, 0).r));
        color.rgb = fogged(color.rgb / max(params.view.exposure, 1e-30), offset, vec3(1.0)) * params.view.exposure;
#endif
#if SHAFTS
        color.rgb += texelFetch(sampled_2d[params.shafts], pixel, 0).rgb;
#endif
    }
    out_color = min(color, MAX_HALF);
}
