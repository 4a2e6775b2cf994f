// Blurs a texel's own surface, and apart from that, whatever nearer things spread over it.

#include "lib/images.glsl"
#include "lib/math.glsl"

// A sunflower's seeds fill a disc evenly at any count.
const mat2 GOLDEN_TURN = mat2(-0.7373688, 0.6754903, -0.6754903, -0.7373688);

vec4 tap(uint image, vec2 offset) {
    return textureLod(sampled_2d[image], (vec2(gl_GlobalInvocationID.xy) + 0.5 + offset) / vec2(params.size), 0.0);
}

// How far a circle belongs to the nearer layer.
float nearness(float circle, float own) {
    return saturate(min(own, 0.0) * 1.25 - circle - 0.25);
}

// A small disc has few texels.
uint taps_for(float radius) {
    return min(uint(4.0 * radius * radius) + 4u, params.taps);
}

vec4 own_layer(float own) {
    uint taps = taps_for(own);
    vec4 sum = tap(params.colors, vec2(0.0)) * 0.01;
    float total = 0.01;
    vec2 way = params.first_way;
    [[dont_unroll]] for (uint index = 0u; index < taps; index++, way *= GOLDEN_TURN) {
        float reach = abs(own) * sqrt((float(index) + 0.5) / float(taps));
        float circle = tap(params.circles, way * reach).r;
        // What is behind stands in for what this surface hides. What is before it must reach here by its own blur.
        float weight = (circle >= own ? 1.0 : saturate(abs(circle) - reach + 0.5)) * (1.0 - nearness(circle, own));
        sum += tap(params.colors, way * reach) * weight;
        total += weight;
    }
    return sum / total;
}

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(uvec2(texel), params.size))) {
        return;
    }
    float own = texelFetch(sampled_2d[params.circles], texel, 0).r;
    imageStore(stored_2d[params.own], texel, own_layer(own));

    float widest = texelFetch(sampled_2d[params.tiles], texel / params.tile_texels, 0).r;
    uint taps = nearness(-widest, own) > 0.0 ? taps_for(widest) : 0u;
    vec4 sum = vec4(0.0);
    float cover = 0.0;
    vec2 way = params.first_way;
    [[dont_unroll]] for (uint index = 0u; index < taps; index++, way *= GOLDEN_TURN) {
        float reach = widest * sqrt((float(index) + 0.5) / float(taps));
        float circle = tap(params.circles, way * reach).r;
        // A tap stands for its fraction of the widest disc, and is spread over its own.
        float weight = nearness(circle, own) * saturate(0.5 - circle - reach) * square(widest) / (max(square(circle), 0.25) * float(taps));
        sum += tap(params.colors, way * reach) * weight;
        cover += weight;
    }
    imageStore(stored_2d[params.near], texel, sum / max(cover, 1.0));
    imageStore(stored_2d[params.cover], texel, vec4(min(cover, 1.0)));
}
