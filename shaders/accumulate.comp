// Adds a frame to the means of those before it.

#include "lib/images.glsl"
#include "lib/math.glsl"

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(uvec2(pixel), params.size))) {
        return;
    }
    vec4 color = texelFetch(sampled_2d[params.color], pixel, 0);
    [[unroll]] for (int mean = 0; mean < 2; mean++) {
        vec4 past = texelFetch(sampled_2d[params.previous[mean]], pixel, 0) * vec4(vec3(params.exposure_ratio), 1.0);
        float weight = mean == 0 ? 1.0 : color.a / max(color.a + max_of(color.rgb), 1e-9);
        imageStore(stored_2d[params.targets[mean]], pixel, mix(past, color * weight, params.share));
    }
}
