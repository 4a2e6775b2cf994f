// One row of the colour LUT: grades, the tone curve and display mapping.

#include "post/curves.glsl"
#include "post/lut.glsl"

void main() {
    uint row = gl_GlobalInvocationID.x;
    if (row >= LUT_SIZE * LUT_SIZE * LUT_SIZE) {
        return;
    }
    vec3 ungraded = vec3(uvec3(row, row / LUT_SIZE, row / (LUT_SIZE * LUT_SIZE)) % LUT_SIZE) / float(LUT_SIZE - 1u);
    vec3 graded = ungraded;
    [[dont_unroll]] for (uint grade = 0u; grade < params.grade_count; grade++) {
        graded = mix(graded, looked_up(params.grades[grade], ungraded), params.weights[grade]);
    }
    vec3 signal = display_signal(decode_pq(graded) / EXPOSED_NITS, params.mapping);
    params.rows.at[row] = packUint2x32(uvec2(packUnorm2x16(signal.rg), packUnorm2x16(vec2(signal.b, 0.0))));
}
