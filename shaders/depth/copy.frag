#include "lib/images.glsl"

void main() {
    gl_FragDepth = texelFetch(sampled_2d[params.source], ivec2(gl_FragCoord.xy), 0).r;
}
