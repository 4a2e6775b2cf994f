// One level of the depth pyramid: the farthest depth under each texel.

#include "lib/images.glsl"
#include "lib/math.glsl"

void main() {
    uvec2 texel = gl_GlobalInvocationID.xy;
    if (any(greaterThanEqual(texel, params.size))) {
        return;
    }
    float farthest = 1.0;
    // The sampler clamps, so texels past the picture's edge repeat it.
    for (uint y = 1u; y < params.step; y += 2u) {
        for (uint x = 1u; x < params.step; x += 2u) {
            vec2 corner = vec2(texel * params.step + uvec2(x, y)) * params.source_texel;
            farthest = min(farthest, min_of(textureGather(sampled_2d[params.source], corner)));
        }
    }
    imageStore(stored_2d[params.target], ivec2(texel), vec4(farthest));
}
