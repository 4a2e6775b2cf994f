// Fogs the opaque surfaces, and adds the light that the air before them scatters.

#include "atmosphere/fog.glsl"

layout(location = 0) out vec4 out_color;

void main() {
    ivec2 pixel = THIS_PIXEL;
    vec4 color = texelFetch(sampled_2d[params.color], pixel, 0);
    if (color.a > 0.0) {
        float unit_nits = 1.0 / max(params.view.exposure, 1e-30);
        vec3 nits = color.rgb * unit_nits;
#if FOG
        vec3 offset = offset_at(vec3(gl_FragCoord.xy, texelFetch(sampled_2d[params.depth], pixel, 0).r));
        nits = through_fog(nits, offset, vec3(1.0));
#endif
#if SHAFTS
        nits += texelFetch(sampled_2d[params.shafts], pixel, 0).rgb * unit_nits;
#endif
#if FOG
        nits = through_media(nits, params.view.clip_from_offset * vec4(offset, 1.0), -dot(offset, to_eye_from(offset)), vec3(1.0));
#endif
        color.rgb = nits * params.view.exposure;
    }
    out_color = min(color, MAX_HALF);
}
