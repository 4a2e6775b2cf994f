// One new vertex of a curved PN triangle, from deformed ones. `asset/mesh/tessellation.rs` describes the words that it reads.

#include "lib/math.glsl"
#include "lib/packing.glsl"

layout(buffer_reference, scalar, buffer_reference_align = 4) readonly buffer Words { uint at[]; };

#define ROW params.rows.at[gl_WorkGroupID.y]

vec3 normal_at(uint slot) {
    return normalize(from_octahedral(unpackSnorm2x16(params.attributes.at[slot].x)));
}

// An edge's ends in their shared order, and how far its two inner control points are off its chord.
mat4x3 curve_of(uint first_word) {
    uint word = Words(ROW.triangles).at[first_word];
    uvec2 slots = ROW.first_slot + uvec2(word & ~(STRAIGHT | REVERSED), Words(ROW.triangles).at[first_word + 1u]);
    vec3 start = params.positions.at[slots.x];
    vec3 end = params.positions.at[slots.y];
    vec3 third = (end - start) * ((word & STRAIGHT) != 0u ? 0.0 : 1.0 / 3.0);
    vec3 one = normal_at(slots.x);
    vec3 other = normal_at(slots.y);
    return mat4x3(start, end, -dot(third, one) * one, dot(third, other) * other);
}

// A vertex on an edge takes nothing from its triangle but the edge, so both sides work out the very same bits.
vec3 position_at(uint triangle, vec3 shares) {
    vec3 flat_part = vec3(0.0);
    vec3 bulge = vec3(0.0);
    [[dont_unroll]] for (uint edge = 0u; edge < 3u; edge++) {
        uint word = triangle + 3u + 2u * edge;
        vec2 own = (Words(ROW.triangles).at[word] & REVERSED) != 0u ? shares.yx : shares.xy;
        mat4x3 curve = curve_of(word);
        vec3 chord = own.x * curve[0] + own.y * curve[1];
        vec3 off_chord = 3.0 * own.x * own.y * (own.x * curve[2] + own.y * curve[3]);
        if (shares.z == 0.0) {
            return chord + off_chord;
        }
        // Each corner is on two edges. The middle control point is off by a quarter of the others' sum.
        flat_part += 0.5 * chord;
        bulge += off_chord + 1.5 * shares.x * shares.y * shares.z * (curve[2] + curve[3]);
        shares = shares.yzx;
    }
    return flat_part + bulge;
}

void main() {
    uint vertex = gl_GlobalInvocationID.x;
    if (vertex >= ROW.vertex_count) {
        return;
    }
    uint record = Words(ROW.records).at[vertex];
    uint triangle = 9u * (record >> 6);
    vec2 last = vec2(record >> 3 & 7u, record & 7u) / float(ROW.cuts);
    vec3 shares = vec3(1.0 - last.x - last.y, last);
    uint slot = ROW.first_new_slot + vertex;
    params.positions.at[slot] = position_at(triangle, shares);

    uvec3 corners = ROW.first_slot + uvec3(Words(ROW.triangles).at[triangle], Words(ROW.triangles).at[triangle + 1u], Words(ROW.triangles).at[triangle + 2u]);
    vec3 normal = vec3(0.0);
    vec4 tangent = vec4(0.0);
    vec2 uv = vec2(0.0);
    [[unroll]] for (uint corner = 0u; corner < 3u; corner++) {
        uvec4 attributes = params.attributes.at[corners[corner]];
        vec2 stored = unpackSnorm2x16(attributes.y);
        normal += shares[corner] * normal_at(corners[corner]);
        tangent += shares[corner] * vec4(normalize(unpack_tangent(stored)), sign(stored.y));
        uv += shares[corner] * uintBitsToFloat(attributes.zw);
    }
    params.attributes.at[slot] = uvec4(packSnorm2x16(to_octahedral(normal)), pack_tangent(tangent.xyz, tangent.w < 0.0 ? -1.0 : 1.0), floatBitsToUint(uv));

    if (ROW.has_extras != 0u) {
        vec4 color = vec4(0.0);
        uv = vec2(0.0);
        [[unroll]] for (uint corner = 0u; corner < 3u; corner++) {
            uvec4 extras = params.extras.at[corners[corner]];
            color += shares[corner] * vec4(unpackUnorm2x16(extras.x), unpackUnorm2x16(extras.y));
            uv += shares[corner] * uintBitsToFloat(extras.zw);
        }
        params.extras.at[slot] = uvec4(packUnorm2x16(color.rg), packUnorm2x16(color.ba), floatBitsToUint(uv));
    }
    if (ROW.has_pivots != 0u) {
        params.pivots.at[slot] = params.pivots.at[shares.x >= max(shares.y, shares.z) ? corners.x : shares.y >= shares.z ? corners.y : corners.z];
    }
}
