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

#endif
