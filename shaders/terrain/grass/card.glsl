// A card in four words: its root's offset from the eye, its colour, its axes, its normal, its picture and its kind.
#ifndef CARD_GLSL
#define CARD_GLSL

#include "lib/packing.glsl"

uint64_t word_of(uint low, uint high) {
    return packUint2x32(uvec2(low, high));
}

// `right` is half its width and level, and `up` its whole height.
Card pack_card(vec3 root, vec2 right, vec3 up, vec3 color, vec3 normal, uint picture, uint kind) {
    uvec3 bits = floatBitsToUint(root);
    return Card(uint64_t[4](
        word_of(bits.x, bits.y),
        word_of(bits.z, packHalf2x16(right)),
        word_of(packHalf2x16(up.xy), packHalf2x16(vec2(up.z, float(picture)))),
        word_of(packUnorm4x8(vec4(sqrt(color), 0.0)) | kind << 24, packSnorm4x8(vec4(normal, 0.0)))));
}

#define CARD_WORD(table, card, index) unpackUint2x32(table.at[card].words[index])
// The offset of the vertex at `in_position`, and in w the card's picture.
#define CORNER_OF(table, card) corner_of(CARD_WORD(table, card, 0), CARD_WORD(table, card, 1), CARD_WORD(table, card, 2), in_position.xy)

vec4 corner_of(uvec2 first, uvec2 second, uvec2 third, vec2 place) {
    vec3 root = uintBitsToFloat(uvec3(first, second.x));
    vec2 right = unpackHalf2x16(second.y) * (place.x * 2.0 - 1.0);
    vec4 up_and_picture = vec4(unpackHalf2x16(third.x), unpackHalf2x16(third.y));
    return vec4(root + vec3(right.x, 0.0, right.y) + up_and_picture.xyz * place.y, up_and_picture.w);
}

#endif
