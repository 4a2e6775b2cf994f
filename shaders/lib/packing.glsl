// The other side of the `pack_` functions in `shader/layout.rs`.
#ifndef PACKING_GLSL
#define PACKING_GLSL

vec2 unpack_pair(uint64_t word) {
    return uintBitsToFloat(unpackUint2x32(word));
}

vec3 unpack_rgb(uint64_t word) {
    uvec2 halves = unpackUint2x32(word);
    uvec2 blue = halves & 1023u;
    return uintBitsToFloat(uvec3(halves - blue, blue.x << 21 | blue.y << 11));
}

vec4 unpack_unorms(uint64_t word) {
    uvec2 halves = unpackUint2x32(word);
    return vec4(unpackUnorm2x16(halves.x), unpackUnorm2x16(halves.y));
}

// The result is not of unit length.
vec3 from_octahedral(vec2 p) {
    vec3 v = vec3(p, 1.0 - abs(p.x) - abs(p.y));
    v.xy -= sign(v.xy) * clamp(-v.z, 0.0, 1.0);
    return v;
}

vec2 to_octahedral(vec3 v) {
    vec2 p = v.xy / max(abs(v.x) + abs(v.y) + abs(v.z), 1e-30);
    return v.z >= 0.0 ? p : (1.0 - abs(p.yx)) * mix(vec2(1.0), vec2(-1.0), lessThan(p, vec2(0.0)));
}

// A tangent's second value is squeezed into 0 to 1, and has the bitangent's sign.
vec3 unpack_tangent(vec2 stored) {
    return from_octahedral(vec2(stored.x, abs(stored.y) * 2.0 - 1.0));
}

// `side` is the bitangent's sign.
uint pack_tangent(vec3 tangent, float side) {
    vec2 stored = to_octahedral(tangent);
    return packSnorm2x16(vec2(stored.x, max(stored.y * 0.5 + 0.5, 1.0 / 32767.0) * side));
}

#endif
