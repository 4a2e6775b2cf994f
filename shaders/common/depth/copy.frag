#include "lib/images.glsl"

void main() {
    gl_FragDepth = texelFetch(sampled_2d[params.source], THIS_PIXEL, 0).r;
}
