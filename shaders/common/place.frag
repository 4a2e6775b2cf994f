// Copies an image to the part of a target that starts at a corner.

#include "lib/images.glsl"

layout(location = 0) out vec4 out_color;

void main() {
    out_color = texelFetch(sampled_2d[params.source], THIS_PIXEL - params.corner, 0);
}
