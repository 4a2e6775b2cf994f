// The encodings and primaries of displays.
#ifndef COLOR_GLSL
#define COLOR_GLSL

#include "lib/math.glsl"

// By rows, from ITU-R BT.2087, so they multiply from the right.
const mat3 TO_BT2020 = mat3(0.627404, 0.329283, 0.043313, 0.069097, 0.919541, 0.011362, 0.016391, 0.088013, 0.895596);
const mat3 FROM_BT2020 = mat3(1.660491, -0.587641, -0.072850, -0.124551, 1.132900, -0.008349, -0.018151, -0.100579, 1.118730);

vec3 encode_srgb(vec3 light) {
    return mix(1.055 * pow(light, vec3(1.0 / 2.4)) - 0.055, light * 12.92, lessThanEqual(light, vec3(0.0031308)));
}

vec3 decode_srgb(vec3 encoded) {
    return mix(pow((encoded + 0.055) / 1.055, vec3(2.4)), encoded / 12.92, lessThanEqual(encoded, vec3(0.04045)));
}

// SMPTE ST 2084.
const float PQ_NITS = 10000.0;
const vec2 PQ_M = vec2(2610.0 / 16384.0, 2523.0 / 32.0);
const vec3 PQ_C = vec3(107.0, 2413.0, 2392.0) / 128.0;
// What an exposed value of 1 is to grades and to the tone curve.
const float EXPOSED_NITS = 100.0;

vec3 encode_pq(vec3 nits) {
    vec3 power = pow(clamp(nits / PQ_NITS, 1e-20, 1.0), PQ_M.xxx);
    return pow((PQ_C.x + PQ_C.y * power) / (1.0 + PQ_C.z * power), PQ_M.yyy);
}

vec3 decode_pq(vec3 signal) {
    vec3 root = pow(clamp(signal, 1e-20, 1.0), 1.0 / PQ_M.yyy);
    return pow(max(root - PQ_C.x, 1e-20) / (PQ_C.y - PQ_C.z * root), 1.0 / PQ_M.xxx) * PQ_NITS;
}

#endif
