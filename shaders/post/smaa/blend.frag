// Mixes a pixel with its neighbours along the axis that has the larger weights.

#include "lib/images.glsl"
#include "post/signal.glsl"

layout(location = 0) out vec4 out_color;

vec4 at(uint image, vec2 offset) {
    return textureLod(sampled_2d[image], (gl_FragCoord.xy + offset) * params.pixel_uv, 0.0);
}

void main() {
    vec4 own = at(params.weights, vec2(0.0));
    vec2 vertical = vec2(own.x, at(params.weights, vec2(0.0, 1.0)).y);
    vec2 horizontal = vec2(own.z, at(params.weights, vec2(1.0, 0.0)).w);
    vec4 color = at(params.signal, vec2(0.0));
    if (vertical + horizontal != vec2(0.0)) {
        bool is_vertical = max(vertical.x, vertical.y) >= max(horizontal.x, horizontal.y);
        vec2 weights = is_vertical ? vertical : horizontal;
        vec2 axis = vec2(!is_vertical, is_vertical);
        weights /= max(weights.x + weights.y, 1.0);
        vec4 sum = light_of(color) * (1.0 - weights.x - weights.y);
        color = signal_of(sum + light_of(at(params.signal, -axis)) * weights.x + light_of(at(params.signal, axis)) * weights.y);
    }
    out_color = color;
}
