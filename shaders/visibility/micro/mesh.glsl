// Reads what culling has handed over, as the hardware's vertex fetch would.

#include "lib/packing.glsl"

layout(buffer_reference, scalar, buffer_reference_align = 4) readonly buffer Indices { uint at[]; };
layout(buffer_reference, scalar, buffer_reference_align = 4) readonly buffer Positions { vec3 at[]; };

#define OWN params.rows.at[row]

mat3x4 offset_from_mesh(uint row) {
    mat3x4 rows;
    [[unroll]] for (int axis = 0; axis < 3; axis++) {
        rows[axis] = vec4(unpack_pair(OWN.offset_from_mesh[2 * axis]), unpack_pair(OWN.offset_from_mesh[2 * axis + 1]));
    }
    return rows;
}

uvec3 corners_at(Indices indices, uint first, uint traits) {
    if ((traits & WIDE_INDICES) != 0u) {
        return uvec3(indices.at[first], indices.at[first + 1u], indices.at[first + 2u]);
    }
    uvec2 words = uvec2(indices.at[first / 2u], indices.at[first / 2u + 1u]);
    return (first % 2u == 0u ? uvec3(words.x, words.x >> 16, words.y) : uvec3(words.x >> 16, words.y, words.y >> 16)) & 0xFFFFu;
}

// With y down, the corners of a face that is turned to the eye have a negative cross product.
bool faces_eye(bool cross_is_negative, uint traits) {
    return cross_is_negative != ((traits & MIRRORED) != 0u);
}
