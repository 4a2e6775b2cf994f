// Keeps every first, second, fourth and eighth depth, so that far taps stay in the cache. A mean would be of no real surface.

#include "lib/images.glsl"

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    vec4 depth = texelFetch(sampled_2d[params.depth], min(texel, params.size - 1) * params.stride, 0);
    [[unroll]] for (int mip = 0; mip < 4; mip++) {
        ivec2 own = texel >> mip;
        if (mip < params.mip_count && own << mip == texel && all(lessThan(own, max(params.size >> mip, 1)))) {
            imageStore(stored_2d[params.mips[mip]], own, depth);
        }
    }
}
