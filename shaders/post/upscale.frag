// A Catmull-Rom filter in five bilinear taps, kept within their range so that it does not ring.

#include "lib/images.glsl"

layout(location = 0) out vec4 out_color;

vec4 sum = vec4(0.0);
vec4 minimum = vec4(1.0);
vec4 maximum = vec4(0.0);
float total = 0.0;

void add(vec2 texel, float weight) {
    vec4 color = textureLod(sampled_2d[params.signal], texel * params.texel_uv, 0.0);
    sum += color * weight;
    total += weight;
    minimum = min(minimum, color);
    maximum = max(maximum, color);
}

void main() {
    vec2 place = gl_FragCoord.xy * params.texels_per_pixel - 0.5;
    vec2 t = fract(place);
    vec2 first = floor(place) + 0.5;
    vec2 before = -0.5 * t * (1.0 - t) * (1.0 - t);
    vec2 after = -0.5 * t * t * (1.0 - t);
    vec2 inner = 1.0 - before - after;
    vec2 center = first + t * (0.5 + t * (2.0 - 1.5 * t)) / inner;
    add(center, inner.x * inner.y);
    add(vec2(first.x - 1.0, center.y), before.x * inner.y);
    add(vec2(first.x + 2.0, center.y), after.x * inner.y);
    add(vec2(center.x, first.y - 1.0), inner.x * before.y);
    add(vec2(center.x, first.y + 2.0), inner.x * after.y);
    out_color = clamp(sum / total, minimum, maximum);
}
