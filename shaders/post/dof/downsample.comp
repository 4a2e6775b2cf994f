// Keeps the nearest circle of four pixels, in texels, and the colours that go with it.

#include "lib/images.glsl"
#include "lib/math.glsl"
#include "post/dof/circle.glsl"

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(uvec2(texel), params.size))) {
        return;
    }
    ivec2 last = textureSize(sampled_2d[params.color], 0) - 1;
    vec4 circles;
    [[unroll]] for (int tap = 0; tap < 4; tap++) {
        circles[tap] = circle_at(min(2 * texel + ivec2(tap % 2, tap / 2), last));
    }
    vec4 weights = saturate(1.5 - 0.5 * (circles - min_of(circles)));
    vec4 sum = vec4(0.0);
    [[unroll]] for (int tap = 0; tap < 4; tap++) {
        sum += texelFetch(sampled_2d[params.color], min(2 * texel + ivec2(tap % 2, tap / 2), last), 0) * weights[tap];
    }
    imageStore(stored_2d[params.colors], texel, sum / dot(weights, vec4(1.0)));
    imageStore(stored_2d[params.circles], texel, vec4(0.5 * min_of(circles)));
}
