// Gives each value its band's colour. Without bands, the values are colours already.

#include "lib/images.glsl"

layout(location = 0) out vec4 out_color;

const vec3 BACKGROUND = vec3(0.005, 0.006, 0.01);

void main() {
    vec4 value = texelFetch(sampled_2d[params.values], THIS_PIXEL, 0);
    vec3 color = value.rgb;
    for (uint band = 0u; band < params.band_count; band++) {
        vec4 color_and_start = params.bands.at[band];
        color = band == 0u || value.r >= color_and_start.w ? color_and_start.rgb * (0.45 + 0.55 * min(value.g, 1.0)) : color;
    }
    out_color = vec4(value.a > 0.0 ? color : BACKGROUND, 1.0);
}
