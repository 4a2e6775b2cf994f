// Marks the steps on a pixel's left and top, but for those beside a much larger one.

#include "lib/images.glsl"
#include "lib/math.glsl"

layout(location = 0) out uint out_edges;

vec4 at(int x, int y) {
    return textureLod(sampled_2d[params.signal], (gl_FragCoord.xy + vec2(x, y)) * params.pixel_uv, 0.0);
}

float step_between(vec4 one, vec4 other) {
    return max_of(abs(one - other));
}

void main() {
    vec4 own = at(0, 0);
    vec4 left = at(-1, 0);
    vec4 top = at(0, -1);
    vec2 steps = vec2(step_between(own, left), step_between(own, top));
    float least = params.threshold;
    if (max(steps.x, steps.y) >= least) {
        vec4 others = vec4(step_between(left, at(-2, 0)), step_between(top, at(0, -2)), step_between(own, at(1, 0)), step_between(own, at(0, 1)));
        least = max(least, 0.5 * max(max_of(others), max(steps.x, steps.y)));
    }
    out_edges = (steps.x >= least ? LEFT_EDGE : 0u) | (steps.y >= least ? TOP_EDGE : 0u);
}
