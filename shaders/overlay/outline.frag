// A line around the shapes of a mask. Filtered taps on two rings give both its edges some anti-aliasing.

#include "lib/images.glsl"
#include "lib/math.glsl"

layout(location = 0) out vec4 out_color;

vec4 mask_at(vec2 shift_px) {
    return textureLod(sampled_2d[params.mask], (gl_FragCoord.xy + shift_px) * params.pixel_uv, 0.0);
}

void main() {
    vec4 sum = vec4(0.0);
    float strongest = 0.0;
    [[unroll]] for (int tap = 0; tap < 18; tap++) {
        float angle = float(tap) * (tap < 12 ? PI / 6.0 : PI / 3.0);
        vec4 found = mask_at(vec2(cos(angle), sin(angle)) * params.width_px * (tap < 12 ? 1.0 : 0.5));
        sum += found;
        strongest = max(strongest, found.a);
    }
    vec4 inside = 0.25 * (mask_at(vec2(0.3, 0.3)) + mask_at(vec2(-0.3, 0.3)) + mask_at(vec2(0.3, -0.3)) + mask_at(vec2(-0.3, -0.3)));
    float alpha = max(min(strongest, 0.6 * sum.a) - inside.a, 0.0);
    out_color = vec4(sum.rgb / max(sum.a, 1e-4), 1.0) * alpha;
}
