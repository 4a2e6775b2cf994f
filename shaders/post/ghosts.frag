// Light that has bounced between a lens's elements: scaled images of the brightest things, in a line through the picture's centre.

#include "lib/images.glsl"
#include "lib/math.glsl"

layout(location = 0) out vec4 out_color;

// What is dimmer than this, once blurred, has no ghost.
const float THRESHOLD = 1.0;
// The colours of the coatings, which add up to white, and the magnifications.
const vec4 GHOSTS[] = {
    vec4(0.06, 0.10, 0.22, -0.45),
    vec4(0.10, 0.20, 0.12, -0.8),
    vec4(0.34, 0.24, 0.12, -1.35),
    vec4(0.42, 0.38, 0.42, -2.4),
    vec4(0.08, 0.08, 0.12, 0.4),
};

void main() {
    vec2 from_center = gl_FragCoord.xy * params.pixel_uv - 0.5;
    vec3 sum = vec3(0.0);
    [[dont_unroll]] for (int ghost = 0; ghost < GHOSTS.length(); ghost++) {
        [[unroll]] for (int channel = 0; channel < 3; channel++) {
            float scale = GHOSTS[ghost].w * (1.04 - 0.04 * float(channel));
            vec2 source = from_center / scale;
            vec3 light = textureLod(sampled_2d[params.source], source + 0.5, 0.0).rgb;
            // A ghost fades before its light leaves the picture.
            float fade = smoothstep(0.0, 0.1, 0.5 - max(abs(source.x), abs(source.y)));
            float excess = saturate(1.0 - THRESHOLD / max(max_of(light), 1e-6));
            sum[channel] += light[channel] * excess * fade * GHOSTS[ghost][channel] / square(scale);
        }
    }
    out_color = vec4(sum * params.strength, 1.0);
}
