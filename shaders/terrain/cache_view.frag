// The physical texture of albedo, as a square in the centre of the picture.

#include "lib/images.glsl"

layout(location = 0) out vec4 out_color;

void main() {
    vec2 uv = (gl_FragCoord.xy - params.corner) / params.edge_px;
    if (any(greaterThan(abs(uv - 0.5), vec2(0.5)))) {
        discard;
    }
    vec3 root = textureLod(sampled_2d[params.albedo], uv, 1.0).rgb;
    out_color = vec4(root * root, 1.0);
}
