// From exposed Rec. 709 radiance to a display's signal: sRGB, or with `HDR` PQ in BT.2020.

#include "lib/color.glsl"

// Khronos PBR Neutral.
vec3 neutral_curve(vec3 color) {
    const float KNEE = 0.76;
    const float DESATURATION = 0.15;
    float minimum = min(color.r, min(color.g, color.b));
    color -= minimum < 0.08 ? minimum - 6.25 * minimum * minimum : 0.04;
    float peak = max(max_of(color), KNEE);
    float compressed = 1.0 - square(1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE);
    return mix(vec3(compressed), color * (compressed / peak), 1.0 / (DESATURATION * (peak - compressed) + 1.0));
}

// Stephen Hill's fit of the ACES rendering and output transforms. The matrices are given by rows.
vec3 aces_curve(vec3 color) {
    const mat3 INTO = mat3(0.59719, 0.35458, 0.04823, 0.07600, 0.90834, 0.01566, 0.02840, 0.13383, 0.83777);
    const mat3 OUT_OF = mat3(1.60475, -0.53108, -0.07367, -0.10208, 1.10813, -0.00605, -0.00327, -0.07276, 1.07602);
    vec3 v = color / 0.6 * INTO;
    return saturate((v * (v + 0.0245786) - 0.000090537) / (v * (0.983729 * v + 0.4329510) + 0.238081) * OUT_OF);
}

// A short toe, a straight line, and from 4,000 nits a spline that comes level at 10,000. It knows of no display.
vec3 game_curve(vec3 color) {
    const float TOP = PQ_NITS / EXPOSED_NITS;
    const float KNEE = 0.4 * TOP;
    vec3 beyond = saturate((color - KNEE) / (TOP - KNEE));
    color = min(color, KNEE);
    return color * (color + 0.008) / (color + 0.038) + (TOP - KNEE) * beyond * (1.0 + beyond * (1.0 - beyond));
}

vec4 shoulder(vec4 light) {
    const float KNEE = 0.6;
    vec4 beyond = max(light - KNEE, 0.0);
    return min(light, KNEE) + beyond * (1.0 - KNEE) / (beyond + 1.0 - KNEE);
}

// Squeezing each channel turns fire yellow, and squeezing all alike leaves it flat, so this does some of each.
vec3 into_standard_range(vec3 light) {
    // It gives middle grey back what the toe took.
    light *= 1.1;
    float peak = max(max_of(light), 1e-9);
    vec4 squeezed = shoulder(vec4(light, peak));
    vec3 color = mix(light * (squeezed.w / peak), squeezed.rgb, 0.6);
    return mix(squeezed.www, color, 1.0 / (1.0 + 0.012 * square(peak - squeezed.w)));
}

// The EETF of ITU-R BT.2390 from 10,000 nits to a display whose black is 0. It scales all channels as the largest, which keeps hue.
vec3 into_peak(vec3 nits, float peak_nits) {
    float largest = max(max_of(nits), 1e-9);
    vec2 signals = encode_pq(vec3(largest, peak_nits, 0.0)).xy;
    float knee = 1.5 * signals.y - 0.5;
    float t = saturate((signals.x - knee) / max(1.0 - knee, 1e-6));
    float spline = mix(knee, signals.y, t * t * (3.0 - 2.0 * t)) + t * square(1.0 - t) * (1.0 - knee);
    return signals.x > knee ? nits * (decode_pq(vec3(spline)).x / largest) : nits;
}

vec3 display_signal(vec3 color, Mapping mapping) {
#if NEUTRAL
    color = neutral_curve(color);
#elif ACES
    color = aces_curve(color);
#elif GAME
    color = game_curve(color);
#endif
#if HDR
    vec3 nits = color * TO_BT2020 * mapping.paper_white_nits;
    return encode_pq(bool(GAME) ? into_peak(nits, mapping.peak_nits) : min(nits, mapping.peak_nits));
#else
    return encode_srgb(saturate(bool(GAME) ? into_standard_range(color) : color));
#endif
}
