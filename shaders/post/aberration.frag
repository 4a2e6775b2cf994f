// Each wavelength has its own magnification.

#include "lib/images.glsl"

layout(location = 0) out vec4 out_color;

// From red to blue. Each channel's weights add up to 1.
const vec4 BANDS[] = {
    vec4(0.5, 0.0, 0.0, 0.2),
    vec4(0.375, 0.25, 0.0, 0.2),
    vec4(0.125, 0.5, 0.125, 0.2),
    vec4(0.0, 0.25, 0.375, 0.2),
    vec4(0.0, 0.0, 0.5, 0.2),
};

void main() {
    vec2 uv = gl_FragCoord.xy * params.pixel_uv;
    // It grows with the square of the distance, which leaves the centre sharp.
    vec2 spacing = (uv - 0.5) * length(uv - 0.5) * params.spacing;
    out_color = vec4(0.0);
    [[unroll]] for (int band = 0; band < BANDS.length(); band++) {
        out_color += textureLod(sampled_2d[params.color], uv + spacing * float(band - 2), 0.0) * BANDS[band];
    }
}
