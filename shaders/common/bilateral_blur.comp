// Averages occlusion over the pattern's width along one axis, or with `ENLARGE` brings it to twice the size. Neither crosses an edge.

#include "lib/images.glsl"
#include "lib/math.glsl"

float own_depth(ivec2 texel) {
    return texelFetch(sampled_2d[params.depth], clamp(texel, ivec2(0), params.size - 1), 0).r;
}

// The change of depth for one step, from the side without an edge. On a plane, stored depth is linear across the picture.
float slope_along(ivec2 texel, ivec2 axis, float depth) {
    vec2 slopes = vec2(own_depth(texel + axis) - depth, depth - own_depth(texel - axis));
    return abs(slopes.x) < abs(slopes.y) ? slopes.x : slopes.y;
}

void add(inout vec4 sum, inout float total, ivec2 source, float expected, float tolerance, float weight) {
    source = clamp(source, ivec2(0), textureSize(sampled_2d[params.source], 0) - 1);
    weight /= 1.0 + square(square(min(abs(texelFetch(sampled_2d[params.source_depth], source, 0).r - expected) / tolerance, 1e3)));
    sum += texelFetch(sampled_2d[params.source], source, 0) * weight;
    total += weight;
}

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(texel, params.size))) {
        return;
    }
    float depth = own_depth(texel);
    float tolerance = 2.0 * (params.depth_per_texel.x + params.depth_per_texel.y * depth) + 1e-20;
    vec4 sum = vec4(0.0);
    float total = 0.0;
#if ENLARGE
    // Away from edges, the depths between four texels are the pixel's own, and one filtered read serves.
    vec2 uv = (0.5 * vec2(texel) + 0.5) / vec2(textureSize(sampled_2d[params.source], 0));
    if (abs(textureLod(sampled_2d[params.source_depth], uv, 0.0).r - depth) < 0.25 * tolerance) {
        imageStore(stored_2d[params.target], texel, textureLod(sampled_2d[params.source], uv, 0.0));
        return;
    }
    vec2 slopes = vec2(slope_along(texel, ivec2(1, 0), depth), slope_along(texel, ivec2(0, 1), depth));
    [[unroll]] for (int tap = 0; tap < 4; tap++) {
        ivec2 source = texel / 2 + ivec2(tap % 2, tap / 2);
        vec2 apart = vec2(source * 2 - texel);
        // A texel that the bilinear filter leaves out may be the only one of this surface.
        vec2 shares = max(1.0 - 0.5 * abs(apart), 0.02);
        add(sum, total, source, depth + dot(slopes, apart), tolerance + abs(slopes.x) + abs(slopes.y), shares.x * shares.y);
    }
#else
    float slope = slope_along(texel, params.axis, depth);
    [[unroll]] for (int tap = -2; tap <= 2; tap++) {
        add(sum, total, texel + tap * params.axis, depth + slope * float(tap), tolerance + abs(slope), abs(tap) == 2 ? 0.5 : 1.0);
    }
#endif
    imageStore(stored_2d[params.target], texel, sum / total);
}
