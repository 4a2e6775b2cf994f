// Lays a layer over the picture, or with `ONWARD` adds a reduced one to the weighted sums of the full size.

#include "lib/images.glsl"
#include "lib/math.glsl"
#include "transparency/opacity.glsl"

layout(location = 0) out vec4 out_color;
#if ONWARD
layout(location = 1) out vec4 out_density;
#endif

vec4 color_sum = vec4(0.0);
float density_sum = 0.0;

// Takes only this fraction of the layer's optical depth.
void add(vec4 color, float density, float fraction, float weight) {
#if ONWARD
    color *= fraction;
    density_sum += density * fraction * weight;
#elif WEIGHTED
    color = vec4(min(color.rgb, MAX_HALF) / max(color.a, 1e-12), 1.0) * alpha_of(density * fraction);
#elif REDUCED
    color *= color.a > 1e-3 ? (1.0 - pow(max(1.0 - color.a, 1e-6), fraction)) / color.a : fraction;
#endif
    color_sum += color * weight;
}

// The fraction of a texel's layers that is in front of a depth. Between its two surfaces they are taken to lie as a Gaussian does
// (Tatarchuk, Tchou and Venzon 2013), cut so that it is exact at both.
float fraction_before(float depth, vec2 depths, vec4 moments) {
    float mean = moments.z / max(moments.y, 1e-9);
    float deviation = sqrt(max(moments.w / max(moments.y, 1e-9) - mean * mean, 1e-3));
    vec3 beyond = 1.0 / (1.0 + exp(1.7 * (vec3(saturate(place_between(depths, depth)), 0.0, 1.0) - mean) / deviation));
    return (moments.x + moments.y * (beyond.x - beyond.z) / max(beyond.y - beyond.z, 1e-9)) / max(moments.x + moments.y, 1e-9);
}

void main() {
#if REDUCED
    ivec2 size = textureSize(sampled_2d[params.color], 0);
    vec2 place = gl_FragCoord.xy / params.pixels_per_texel;
    vec2 uv = place / vec2(size);
    if (textureLod(sampled_2d[params.moments], uv, 0.0).y == 0.0) {
        add(textureLod(sampled_2d[params.color], uv, 0.0), bool(WEIGHTED) ? textureLod(sampled_2d[params.density], uv, 0.0).r : 0.0, 1.0, 1.0);
    } else {
        float depth = texelFetch(sampled_2d[params.depth], THIS_PIXEL, 0).r;
        [[dont_unroll]] for (int tap = 0; tap < 4; tap++) {
            vec2 corner = floor(place - 0.5) + vec2(tap & 1, tap >> 1);
            vec2 weights = 1.0 - abs(corner + 0.5 - place);
            ivec2 texel = clamp(ivec2(corner), ivec2(0), size - 1);
            float fraction = fraction_before(depth, texelFetch(sampled_2d[params.depths], texel, 0).rg, texelFetch(sampled_2d[params.moments], texel, 0));
            float density = bool(WEIGHTED) ? texelFetch(sampled_2d[params.density], texel, 0).r : 0.0;
            add(texelFetch(sampled_2d[params.color], texel, 0), density, fraction, weights.x * weights.y);
        }
    }
#else
    ivec2 pixel = THIS_PIXEL;
    float density = texelFetch(sampled_2d[params.density], pixel, 0).r;
    if (density == 0.0) {
        discard;
    }
    add(texelFetch(sampled_2d[params.color], pixel, 0), density, 1.0, 1.0);
#endif
    out_color = color_sum;
#if ONWARD
    out_density = vec4(density_sum);
#endif
}
