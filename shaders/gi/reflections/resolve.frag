// Adds what the rays around a pixel found, in place of the environment's light.

#include "gi/reflections/weights.glsl"

layout(location = 0) out vec4 out_color;

void main() {
    ivec2 pixel = THIS_PIXEL;
    uvec4 words = lobe_at(pixel);
    if (!reflects(words)) {
        discard;
    }
    SpecularLobe own = unpack_lobe(words);
    float depth = depth_at(pixel);
    ivec2 last = textureSize(sampled_2d[params.hits], 0) - 1;
    vec4 sum = vec4(0.0);
    float total = 1e-4;
    // At half size a pixel is on a ray, or halfway between two or four.
    [[dont_unroll]] for (int tap = 0; tap < params.screen.stride * params.screen.stride; tap++) {
        ivec2 ray = min((pixel + ivec2(tap % 2, tap / 2)) >> params.screen.stride - 1, last);
        float weight = bilateral_weight(own.normal, depth, ray);
        sum += texelFetch(sampled_2d[params.hits], ray, 0) * weight;
        total += weight;
    }
    sum *= smoothstep(0.0, 0.3, 1.0 - own.roughness / params.screen.roughest) / total;
    // The target may hold `MAX_HALF` already, and must not overflow.
    out_color = vec4(min(own.weight * sum.rgb - own.ambient * sum.a, 480.0), 0.0);
}
