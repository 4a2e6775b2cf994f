#ifndef MATH_GLSL
#define MATH_GLSL

const float PI = 3.14159265;
// Just under the largest half float, which is what HDR targets hold.
const float MAX_HALF = 65000.0;

#define saturate(x) clamp(x, 0.0, 1.0)

float square(float x) {
    return x * x;
}

float min_of(vec4 v) {
    return min(min(v.x, v.y), min(v.z, v.w));
}

float max_of(vec4 v) {
    return max(max(v.x, v.y), max(v.z, v.w));
}

float max_of(vec3 v) {
    return max(max(v.x, v.y), v.z);
}

// By the exponent's bits, since a compiler may assume that `isnan` is never true.
bool is_finite(vec4 v) {
    return (floatBitsToUint(v.x + v.y + v.z + v.w) & 0x7F800000u) != 0x7F800000u;
}

// They take normals through any scale or shear, and turn them round in a mirror.
mat3 cofactors(mat3 m) {
    return mat3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));
}

// Scaled so that products of it stay within range, however small or large it is.
mat3 of_unit_size(mat3 m) {
    return m * inversesqrt(max(dot(m[0], m[0]) + dot(m[1], m[1]) + dot(m[2], m[2]), 1e-36));
}

// Any two axes at right angles to a third (Duff and others 2017).
mat3 axes_around(vec3 z) {
    float side = z.z < 0.0 ? -1.0 : 1.0;
    float a = -1.0 / (side + z.z);
    return mat3(1.0 + side * z.x * z.x * a, side * z.x * z.y * a, -side * z.x, z.x * z.y * a, side + z.y * z.y * a, -z.y, z);
}

// An array of three rows in a buffer, as a matrix. SPIRV-Cross cannot copy a whole array to or from an address.
#define LOAD_ROWS(rows) mat3x4(rows[0], rows[1], rows[2])
#define STORE_ROWS(rows, matrix) rows[0] = matrix[0], rows[1] = matrix[1], rows[2] = matrix[2]

// The corner of a unit square, for a draw that makes each square of six vertices.
ivec2 quad_corner(int vertex) {
    return ivec2(0x2C, 0x32) >> vertex % 6 & 1;
}

float luminance(vec3 rec709) {
    return dot(rec709, vec3(0.2126, 0.7152, 0.0722));
}

// Interleaved gradient noise (Jimenez 2014): from 0 to 1, and even over any few pixels. `shift` gives each frame other values.
float even_noise_at(vec2 pixel, float shift) {
    return fract(52.9829189 * fract(dot(pixel, vec2(0.06711056, 0.00583715))) + shift);
}

// Gives zero for zero, where `normalize` gives NaN.
// A zero that the compiler cannot know until it has a value that is above -1. Adding it keeps work that follows from being done early and held.
float zero_after(float value) {
    return uintBitsToFloat(floatBitsToUint(value + 1.0) >> 31u);
}

vec3 safe_normalize(vec3 v) {
    return v * inversesqrt(max(dot(v, v), 1e-36));
}

// The nearest whole number, from -2^21 to 3 * 2^21. In a float of the bias's size the last bit is worth 1, so adding it rounds.
int rounded(float value) {
    const float BIAS = 5.0 * 2097152.0;
    precise float sum = value + BIAS;
    return floatBitsToInt(sum) - floatBitsToInt(BIAS);
}

#ifndef THIS_PIXEL
#if SOFTWARE_DRIVER
// lavapipe converts floats lane by lane.
#define THIS_PIXEL ivec2(rounded(gl_FragCoord.x - 0.5), rounded(gl_FragCoord.y - 0.5))
#else
#define THIS_PIXEL ivec2(gl_FragCoord.xy)
#endif
#endif

// Returns the index of the lowest set bit, and clears it.
uint take_bit(inout uint mask) {
    uint bit = findLSB(mask);
    mask &= mask - 1u;
    return bit;
}

// A `for`, for loops that are hot and short.
#if SOFTWARE_DRIVER
// lavapipe leaves a loop only at its end, so one that tests first runs once more with no lane active. On a GPU this form takes more
// registers, as the compiler lifts more out of it.
#define FOR(start, condition, step, statement) { start; if (condition) { [[dont_unroll]] do { statement; step; } while (condition); } }
#else
#define FOR(start, condition, step, statement) [[dont_unroll]] for (start; condition; step) { statement; }
#endif

// Runs a statement with `index` at `first` plus the place of each set bit.
#define FOR_BITS(index, first, bits, statement) FOR(uint left = bits, left != 0u, , uint index = first + take_bit(left); statement)

#endif
