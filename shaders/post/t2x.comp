// Mixes a frame with the one before it. Nothing older is mixed in, so nothing can leave a longer trail.

#include "lib/images.glsl"
#include "lib/math.glsl"
#include "post/signal.glsl"

vec4 at(uint image, vec2 pixel) {
    return textureLod(sampled_2d[image], pixel / vec2(params.size), 0.0);
}

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(uvec2(texel), params.size))) {
        return;
    }
    vec2 pixel = vec2(texel) + 0.5;
    vec4 now = at(params.now, pixel);
    vec4 minimum = now;
    vec4 maximum = now;
    vec2 nearest = pixel;
    float nearest_depth = at(params.depth, pixel).r;
    [[dont_unroll]] for (int tap = 0; tap < 4; tap++) {
        vec2 there = pixel + vec2(tap % 2, tap / 2) * 2.0 - 1.0;
        vec4 color = at(params.now, there);
        minimum = min(minimum, color);
        maximum = max(maximum, color);
        // The soft edge of a thing moves with it.
        float depth = at(params.depth, there).r;
        nearest = depth > nearest_depth ? there : nearest;
        nearest_depth = max(depth, nearest_depth);
    }
    vec2 motion = at(params.motion, nearest).xy * params.motion_scale;
    vec2 from = pixel - motion;
    vec4 before = at(params.before, from);

    // The frame before last had this one's samples. If it saw the same, a difference from the last is detail, and no change.
    bool is_steady = dot(motion, motion) < 1e-4 && abs(at(params.older_luma, pixel).r - luminance(now.rgb)) < 0.01;
    float fraction = all(equal(from, clamp(from, vec2(0.0), vec2(params.size)))) ? 0.5 : 0.0;
    vec4 mixed = mix(light_of(now), light_of(is_steady && params.has_older != 0u ? before : clamp(before, minimum, maximum)), fraction);
    imageStore(stored_2d[params.target], texel, signal_of(mixed));
    // Where things move it matches nothing, so that one that passes in a single frame is not taken for detail.
    float luma = luminance(at(params.before, pixel).rgb);
    imageStore(stored_2d[params.luma], texel, vec4(dot(motion, motion) < 1e-4 ? luma : -1.0));
}
