// How much of the sun reaches a point.

#include "lib/images.glsl"
#include "lib/math.glsl"

float shadow_tap(vec2 texel, float depth) {
    return textureLod(sampled_shadow[params.light.shadow.map], vec3(texel * params.light.shadow.texel_uv, depth), 0.0);
}

// Tent filters of 3 and 5 texels, from 4 and 9 bilinear taps (Castaño 2013).
float filter_shadow(vec3 position) {
#if SHADOW_FILTER_3 || SHADOW_FILTER_5
    vec2 corner = floor(position.xy + 0.5);
    vec2 f = position.xy + 0.5 - corner;
#if SHADOW_FILTER_5
    const int TAPS = 3;
    vec2 weights[TAPS] = {(4.0 - 3.0 * f) / 12.0, vec2(7.0 / 12.0), (1.0 + 3.0 * f) / 12.0};
    vec2 offsets[TAPS] = {(3.0 - 2.0 * f) / (4.0 - 3.0 * f) - 2.0, (3.0 + f) / 7.0, f / (1.0 + 3.0 * f) + 2.0};
#else
    const int TAPS = 2;
    vec2 weights[TAPS] = {(3.0 - 2.0 * f) / 4.0, (1.0 + 2.0 * f) / 4.0};
    vec2 offsets[TAPS] = {(2.0 - f) / (3.0 - 2.0 * f) - 1.0, f / (1.0 + 2.0 * f) + 1.0};
#endif
    float lit = 0.0;
    [[unroll]] for (int y = 0; y < TAPS; y++) {
        [[unroll]] for (int x = 0; x < TAPS; x++) {
            lit += weights[x].x * weights[y].y * shadow_tap(corner - 0.5 + vec2(offsets[x].x, offsets[y].y), position.z);
        }
    }
    return lit;
#else
    return shadow_tap(position.xy, position.z);
#endif
}

// `normal` is that of the geometry, without any map.
float sun_visibility(vec3 offset, vec3 normal) {
    float distance = length(offset);
    float fade = saturate(distance * params.light.shadow.fade.x + params.light.shadow.fade.y);
    float n_dot_l = dot(normal, params.light.sun.to_light);
    if (n_dot_l <= 0.0) {
        return 0.0;
    }
    // Lifting the point keeps the filter's outer taps above the surface. It needs less when it faces the sun.
    float lift = params.light.shadow.lift_m * sqrt(saturate(1.0 - n_dot_l * n_dot_l));
    vec3 position = (params.light.shadow.texel_from_offset * vec4(offset + normal * lift, 1.0)).xyz;
    return mix(filter_shadow(vec3(position.xy, saturate(position.z))), 1.0, fade);
}
