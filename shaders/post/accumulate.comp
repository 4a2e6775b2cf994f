// Adds a frame to the means of those before it.

#include "lib/images.glsl"
#include "lib/math.glsl"

vec4 mean(int which, ivec2 pixel, vec4 color) {
    vec4 past = texelFetch(sampled_2d[params.previous[which]], pixel, 0) * vec4(vec3(params.exposure_ratio), 1.0);
    color = mix(past, color, params.fraction);
    imageStore(stored_2d[params.next[which]], pixel, color);
    return color;
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(uvec2(pixel), params.size))) {
        return;
    }
    vec4 color = texelFetch(sampled_2d[params.color], pixel, 0);
    vec4 radiance = min(mean(0, pixel, color), MAX_HALF);
    imageStore(stored_2d[params.radiance], pixel, radiance);
    vec4 weighted = mean(1, pixel, color * (color.a / max(max_of(color), 1e-9)));
    imageStore(stored_2d[params.shown], pixel, vec4(min(weighted.rgb / max(weighted.a, 1e-12), MAX_HALF), 1.0) * radiance.a);
}
