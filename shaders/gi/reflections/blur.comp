// Averages the rays along one axis, over exactly one period of their pattern.

#include "gi/reflections/weights.glsl"

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    ivec2 size = textureSize(sampled_2d[params.hits], 0);
    if (any(greaterThanEqual(texel, size))) {
        return;
    }
    uvec4 words = lobe_at(texel * params.screen.stride);
    SpecularLobe own = unpack_lobe(words);
    vec4 sum = texelFetch(sampled_2d[params.hits], texel, 0);
    float total = 1.0;
    if (reflects(words) && own.roughness > MIRROR_ROUGHNESS) {
        float depth = depth_at(texel * params.screen.stride);
        [[dont_unroll]] for (int tap = 0; tap < 4; tap++) {
            ivec2 other = clamp(texel + params.axis * (tap - 2 + tap / 2), ivec2(0), size - 1);
            float weight = bilateral_weight(own.normal, depth, other) * (tap % 3 == 0 ? 0.5 : 1.0);
            sum += texelFetch(sampled_2d[params.hits], other, 0) * weight;
            total += weight;
        }
    }
    imageStore(stored_2d[params.target], texel, sum / total);
}
