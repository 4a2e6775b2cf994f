// Moves a skinned vertex as the triangle of particles that carries it has moved off the skin, and turns it as that has turned.

#include "lib/math.glsl"
#include "lib/packing.glsl"

layout(buffer_reference, scalar, buffer_reference_align = 4) readonly buffer Carriers { uvec2 at[]; };

#define ROW params.rows.at[gl_WorkGroupID.y]

// Two reflections make the shortest turn from one direction to another.
vec3 turned(vec3 v, vec3 from, vec3 to) {
    return reflect(reflect(v, safe_normalize(from + to)), to);
}

void main() {
    uint vertex = gl_GlobalInvocationID.x;
    if (vertex >= ROW.vertex_count) {
        return;
    }
    uvec2 carrier = Carriers(ROW.motion + 4ul * ROW.first_carrier).at[ROW.first_vertex + vertex];
    vec2 last = unpackUnorm2x16(carrier.y);
    vec3 shares = vec3(1.0 - last.x - last.y, last);
    vec3 shift = vec3(0.0);
    vec3 from = vec3(0.0);
    vec3 to = vec3(0.0);
    [[unroll]] for (uint corner = 0u; corner < 3u; corner++) {
        Drape drape = params.particles.at[ROW.first_particle + (carrier.x >> 10u * corner & 1023u)].drapes[params.is_earlier];
        shift += shares[corner] * drape.shift;
        from += shares[corner] * normalize(from_octahedral(unpackSnorm2x16(drape.skin_normal)));
        to += shares[corner] * normalize(from_octahedral(unpackSnorm2x16(drape.normal)));
    }
    from = safe_normalize(from);
    to = safe_normalize(mix(from, safe_normalize(to), ROW.weight));

    uint slot = ROW.first_slot + vertex;
    params.positions.at[slot] += ROW.weight * shift;
    uvec4 attributes = params.attributes.at[slot];
    vec2 tangent = unpackSnorm2x16(attributes.y);
    attributes.x = packSnorm2x16(to_octahedral(turned(from_octahedral(unpackSnorm2x16(attributes.x)), from, to)));
    attributes.y = pack_tangent(turned(unpack_tangent(tangent), from, to), sign(tangent.y));
    params.attributes.at[slot] = attributes;
}
