// Gathers along the longest motion nearby (McGuire 2012), in pairs that stand in for each other's hidden background (Jimenez 2014).

#include "lib/images.glsl"
#include "lib/math.glsl"
#include "geometry/velocity/texel.glsl"
#include "post/blue_noise.glsl"

layout(location = 0) out vec4 out_color;

// Surfaces that are this many pixels' widths apart are in two layers.
const float LAYER_PIXELS = 24.0;

#define LONGEST_PX (float(params.tile_texels) / params.texels_per_pixel.y)

ivec2 texel_of(ivec2 pixel) {
    return ivec2((vec2(pixel) + 0.5) * params.texels_per_pixel);
}

// Its depth, and how far it smears to each side.
vec2 surface_at(ivec2 pixel) {
    ivec2 texel = texel_of(pixel);
    vec4 velocity = texelFetch(sampled_2d[params.motion], texel, 0);
    if (velocity.w < FAINT_OPACITY) {
        texel.x = abs(texel.x - 1);
        velocity = texelFetch(sampled_2d[params.motion], texel, 0);
    }
    return vec2(texelFetch(sampled_2d[params.depth], texel, 0).r, min(length(velocity.xy) * params.reach_per_texel, LONGEST_PX));
}

float weight_of(vec2 own, vec2 other, float apart) {
    float layer = LAYER_PIXELS * (params.depth_per_pixel.x + params.depth_per_pixel.y * max(own.x, other.x));
    // A blended thing has the depth of what is behind it, so within a layer the faster is taken to be in front.
    float in_front = saturate(0.5 + 0.5 * clamp(other.y - own.y, -1.0, 1.0) + 2.0 * (other.x - own.x) / max(layer, 1e-12));
    return mix(saturate(own.y - apart + 0.5), saturate(other.y - apart + 0.5), in_front);
}

void main() {
    ivec2 pixel = THIS_PIXEL;
    vec4 color = texelFetch(sampled_2d[params.color], pixel, 0);
    vec2 way = texelFetch(sampled_2d[params.tiles], texel_of(pixel) / params.tile_texels, 0).xy * params.reach_per_texel;
    float longest = min(length(way), LONGEST_PX);
    if (longest > 0.5) {
        way = normalize(way);
        vec2 own = surface_at(pixel);
        ivec2 last = textureSize(sampled_2d[params.color], 0) - 1;
        float pairs = min(ceil(longest), params.pairs);
        vec4 change = vec4(0.0);
        [[dont_unroll]] for (float pair = blue_noise(params.noise, pixel); pair < pairs; pair++) {
            float apart = longest * pair / pairs;
            ivec2 ahead = clamp(ivec2(gl_FragCoord.xy + way * apart), ivec2(0), last);
            ivec2 behind = clamp(ivec2(gl_FragCoord.xy - way * apart), ivec2(0), last);
            vec2 one = surface_at(ahead);
            vec2 other = surface_at(behind);
            vec2 weights = vec2(weight_of(own, one, apart), weight_of(own, other, apart));
            bvec2 is_over = greaterThan(one.x == other.x ? one.yy : one, one.x == other.x ? other.yy : other);
            weights = all(is_over) ? weights.xx : any(is_over) ? weights : weights.yy;
            change += (texelFetch(sampled_2d[params.color], ahead, 0) - color) * weights.x;
            change += (texelFetch(sampled_2d[params.color], behind, 0) - color) * weights.y;
        }
        color += change / (2.0 * pairs);
    }
    out_color = color;
}
