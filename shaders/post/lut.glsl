// Looks colours up in tables, as `Lut::apply` does.

#include "lib/math.glsl"

// The four rows of a cube that are around a point, and their weights.
struct Tetrahedron {
    uvec4 rows;
    vec4 weights;
};

Tetrahedron tetrahedron(vec3 point, uint extent) {
    vec3 place = saturate(point) * float(extent - 1u);
    uvec3 first = min(uvec3(place), extent - 2u);
    vec3 fraction = place - vec3(first);
    float maximum = max_of(fraction);
    float minimum = -max_of(-fraction);
    float median = fraction.x + fraction.y + fraction.z - maximum - minimum;
    uvec3 strides = uvec3(1u, extent, extent * extent);
    uint row = first.x + first.y * strides.y + first.z * strides.z;
    uint last = row + 1u + strides.y + strides.z;
    uint second = row + (fraction.x == maximum ? strides.x : fraction.y == maximum ? strides.y : strides.z);
    uint third = last - (fraction.z == minimum ? strides.z : fraction.y == minimum ? strides.y : strides.x);
    return Tetrahedron(uvec4(row, second, third, last), vec4(1.0 - maximum, maximum - median, median - minimum, minimum));
}

vec3 within(LutStage stage, vec3 color) {
    return saturate((color - stage.low) / (stage.high - stage.low));
}

vec3 looked_up(LutTables lut, vec3 color) {
    if (lut.curves.size > 0u) {
        vec3 place = within(lut.curves, color) * float(lut.curves.size - 1u);
        [[unroll]] for (int channel = 0; channel < 3; channel++) {
            uint row = min(uint(place[channel]), lut.curves.size - 2u);
            color[channel] = mix(lut.rows.at[row][channel], lut.rows.at[row + 1u][channel], place[channel] - float(row));
        }
    }
    if (lut.cube.size > 0u) {
        Tetrahedron around = tetrahedron(within(lut.cube, color), lut.cube.size);
        color = vec3(0.0);
        [[unroll]] for (int corner = 0; corner < 4; corner++) {
            color += lut.rows.at[lut.curves.size + around.rows[corner]] * around.weights[corner];
        }
    }
    return color;
}
