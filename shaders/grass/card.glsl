// A card in four words: its root's offset from the eye, its colour, its axes, its normal and its picture.
#ifndef CARD_GLSL
#define CARD_GLSL

#include "lib/packing.glsl"

uint64_t word_of(uint low, uint high) {
    return packUint2x32(uvec2(low, high));
}

// `right` is half its width and level, and `up` its whole height.
Card pack_card(vec3 root, vec2 right, vec3 up, vec3 color, vec3 normal, uint picture) {
    uvec3 bits = floatBitsToUint(root);
    return Card(uint64_t[4](
        word_of(bits.x, bits.y),
        word_of(bits.z, packHalf2x16(right)),
        word_of(packHalf2x16(up.xy), packHalf2x16(vec2(up.z, float(picture)))),
        word_of(packUnorm4x8(vec4(sqrt(color), 0.0)), packSnorm4x8(vec4(normal, 0.0)))));
}

#endif
