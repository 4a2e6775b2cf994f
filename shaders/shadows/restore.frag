// Copies the static casters from their cache.

#include "lib/layered_images.glsl"

void main() {
    gl_FragDepth = texelFetch(sampled_layered[params.source], ivec3(THIS_PIXEL, params.layer), 0).r;
}
