// Adds a frame to the mean of those before it.

#include "lib/images.glsl"

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (all(lessThan(uvec2(pixel), params.size))) {
        vec4 past = texelFetch(sampled_2d[params.previous], pixel, 0) * vec4(vec3(params.exposure_ratio), 1.0);
        imageStore(stored_2d[params.target], pixel, mix(past, texelFetch(sampled_2d[params.color], pixel, 0), params.share));
    }
}
