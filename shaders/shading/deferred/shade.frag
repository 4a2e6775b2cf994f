// Adds diffuse light, times the albedo, to the rest.

#include "lib/images.glsl"

layout(location = 0) out vec4 out_color;

void main() {
    ivec2 pixel = THIS_PIXEL;
    out_color = vec4(texelFetch(sampled_2d[params.diffuse], pixel, 0).rgb * texelFetch(sampled_2d[params.albedo], pixel, 0).rgb, 0.0);
}
