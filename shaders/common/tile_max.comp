// Keeps the longest vector of each window of an image.

#include "lib/images.glsl"
#include "geometry/velocity/texel.glsl"

void main() {
    ivec2 tile = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(uvec2(tile), params.size))) {
        return;
    }
    ivec2 first = max(tile * params.stride - params.margin, 0);
    ivec2 end = min((tile + 1) * params.stride + params.margin, textureSize(sampled_2d[params.source], 0));
    vec2 longest = vec2(0.0);
    for (int y = first.y; y < end.y; y++) {
        for (int x = first.x; x < end.x; x++) {
            vec4 texel = texelFetch(sampled_2d[params.source], ivec2(x, y), 0);
            vec2 own = bool(NEGATIVE) ? vec2(max(-texel.x, 0.0), 0.0) : bool(CLEARNESS) ? vec2(1.0 - texel.a, 0.0) : texel.xy;
            own = bool(MOTION) && texel.w < FAINT_OPACITY ? vec2(0.0) : own;
            longest = dot(own, own) > dot(longest, longest) ? own : longest;
        }
    }
    imageStore(stored_2d[params.target], tile, vec4(longest, 0.0, 0.0));
}
