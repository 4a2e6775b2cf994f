// Morphs and then skins one vertex. `asset/mesh/motion.rs` describes the words that it reads.

#include "geometry/joints.glsl"
#include "geometry/sway/moves.glsl"

struct Shift {
    uint target;
    vec3 position;
    uvec3 normal_and_tangent;
};

layout(buffer_reference, scalar, buffer_reference_align = 16) readonly buffer Stream { uvec4 at[]; };
layout(buffer_reference, scalar, buffer_reference_align = 4) readonly buffer ShiftAt { Shift it; };

layout(buffer_reference, scalar, buffer_reference_align = 4) readonly buffer AllPivots { Pivots at[]; };

const uint SHIFT_WORDS = 7u;

// The last row that starts at or before a group. It is the same for the whole wave, so the search is scalar.
uint row_of(uint group) {
    uint low = 0u;
    for (uint high = params.row_count; high - low > 1u;) {
        uint center = (low + high) / 2u;
        if (params.rows.at[center].first_group <= group) {
            low = center;
        } else {
            high = center;
        }
    }
    return low;
}

// Pivots follow the vertex's own joints, so that hair sways about roots that stay on the head.
void pose_pivots(AllPivots all, uint vertex, uint slot, mat3x4 rows) {
    [[dont_unroll]] for (uint level = 0u; level < 2u; level++) {
        PivotPoint pivot_point = all.at[vertex].pivot_points[level];
        params.pivots.at[slot].pivot_points[level] = PivotPoint(vec4(pivot_point.pivot, 1.0) * rows, pivot_point.seed);
    }
    uvec2 words = all.at[vertex].morph_and_column;
    vec3 morph = morph_of(words) * mat3(rows);
    params.pivots.at[slot].morph_and_column = uvec2(packHalf2x16(morph.xy), packHalf2x16(vec2(morph.z, 0.0)) | words.y & 0xFFFF0000u);
    uint normal = all.at[vertex].morphed_normal;
    uint turned = packSnorm2x16(to_octahedral(from_octahedral(unpackSnorm2x16(normal)) * mat3(rows)));
    params.pivots.at[slot].morphed_normal = normal == 0u ? 0u : max(turned, 1u);
}

void main() {
    uint group = gl_WorkGroupID.y * gl_NumWorkGroups.x + gl_WorkGroupID.x;
    DeformRow row = params.rows.at[row_of(group)];
    uint slot = group * GROUP_VERTICES + gl_LocalInvocationIndex;
    uint vertex = slot - row.first_group * GROUP_VERTICES;
    if (vertex >= row.vertex_count) {
        return;
    }
    vertex += row.first_vertex;
    if (row.extras != 0ul) {
        params.extras.at[slot] = Stream(row.extras).at[vertex] | uvec4(0u, row.alpha_bits, 0u, 0u);
    }

    // The joints and the pivots come first, while the vertex itself holds no registers.
    Words words = Words(row.motion);
    mat3x4 rows;
    bool is_skinned = blend_joints(words, vertex, row.first_joint, row.unscale, rows);
    if (row.pivots != 0ul) {
        pose_pivots(AllPivots(row.pivots), vertex, slot, rows);
    }

    uvec4 attributes = Stream(row.attributes).at[vertex];
    vec2 stored_tangent = unpackSnorm2x16(attributes.y);
    vec3 position = Positions(row.positions).at[vertex];
    vec3 normal = normalize(from_octahedral(unpackSnorm2x16(attributes.x)));
    vec3 tangent = normalize(unpack_tangent(stored_tangent));
    float side = sign(stored_tangent.y);

    for (uint word = words.at[2u * vertex + 1u], end = words.at[2u * vertex + 2u]; word < end; word += SHIFT_WORDS) {
        float weight = params.weights.at[row.first_weight + words.at[word]];
        if (weight != 0.0) {
            Shift shift = ShiftAt(row.motion + 4ul * word).it;
            vec2 shared_word = unpackHalf2x16(shift.normal_and_tangent.y);
            position += weight * shift.position;
            normal += weight * vec3(unpackHalf2x16(shift.normal_and_tangent.x), shared_word.x);
            tangent += weight * vec3(shared_word.y, unpackHalf2x16(shift.normal_and_tangent.z));
        }
    }

    if (is_skinned) {
        position = vec4(position, 1.0) * rows;
        mat3 turn = of_unit_size(mat3(rows));
        mat3 normal_turn = cofactors(turn);
        float mirror = dot(turn[0], normal_turn[0]) < 0.0 ? -1.0 : 1.0;
        normal = normal * normal_turn * mirror;
        tangent = tangent * turn;
        side *= mirror;
    }

    params.positions.at[slot] = position;
    params.attributes.at[slot] = uvec4(packSnorm2x16(to_octahedral(normal)), pack_tangent(tangent, side), attributes.zw);
}
