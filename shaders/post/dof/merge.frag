// Lays the blurred layers over the sharp picture.

#include "lib/images.glsl"
#include "lib/math.glsl"
#include "post/dof/circle.glsl"

layout(location = 0) out vec4 out_color;

void main() {
    ivec2 pixel = THIS_PIXEL;
    ivec2 size = textureSize(sampled_2d[params.own], 0);
    vec4 color = texelFetch(sampled_2d[params.color], pixel, 0);
    float circle = circle_at(pixel);
    if (abs(circle) > 0.5) {
        // Only texels of this pixel's own depth count, or a sharp thing would have a halo.
        vec4 sum = color * 1e-3;
        float total = 1e-3;
        [[dont_unroll]] for (int tap = 0; tap < 4; tap++) {
            ivec2 corner = ivec2(tap % 2, tap / 2);
            ivec2 texel = clamp(pixel / 2 + corner * (pixel % 2 * 2 - 1), ivec2(0), size - 1);
            float apart = 2.0 * texelFetch(sampled_2d[params.circles], texel, 0).r - circle;
            float weight = float((3 - 2 * corner.x) * (3 - 2 * corner.y)) / (1.0 + square(square(apart)));
            sum += texelFetch(sampled_2d[params.own], texel, 0) * weight;
            total += weight;
        }
        color = mix(color, sum / total, saturate(abs(circle) - 0.5));
    }
    vec2 uv = 0.5 * gl_FragCoord.xy / vec2(size);
    out_color = textureLod(sampled_2d[params.near], uv, 0.0) + color * (1.0 - textureLod(sampled_2d[params.cover], uv, 0.0).r);
}
