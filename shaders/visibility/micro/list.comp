// Lists the pixels of a tile in which a micro triangle shows, class after class. They are in Morton order, so that a wave's are near each other.

#include "lib/images.glsl"
#include "lib/math.glsl"
#include "visibility/micro/words.glsl"

shared uint listed;

uint even_bits(uint bits) {
    bits &= 0x155u;
    bits = (bits | bits >> 1) & 0x133u;
    bits = (bits | bits >> 2) & 0x10Fu;
    return (bits | bits >> 4) & 0x1Fu;
}

uvec2 place_of(uint morton) {
    return uvec2(even_bits(morton), even_bits(morton >> 1));
}

uvec2 id_and_depth_at(uvec2 pixel) {
    return unpackUint2x32(params.words.at[word_of(pixel, params.tiles.size)]);
}

// 0 where none shows.
uint class_at(uvec2 pixel, float depth) {
    uvec2 id_and_depth = id_and_depth_at(min(pixel, params.tiles.size - 1u));
    if (any(greaterThanEqual(pixel, params.tiles.size)) || id_and_depth.y == 0u || id_and_depth.y != floatBitsToUint(depth)) {
        return 0u;
    }
    return params.tiles.classes == 1u ? 1u : uint(params.rows.at[id_and_depth.x >> params.tiles.triangle_bits].traits_and_triangles) & MAX_CLASSES;
}

// Four bits for each pixel of a square of four.
uint classes_of(uvec2 first) {
    vec4 depths = textureGather(sampled_2d[params.depth], vec2(ivec2(first + 1u)) / vec2(ivec2(params.tiles.size))).wzxy;
    uint classes = 0u;
    [[unroll]] for (uint own = 0u; own < 4u; own++) {
        classes |= class_at(first + place_of(own), depths[own]) << 4u * own;
    }
    return classes;
}

void main() {
    uint tile = gl_WorkGroupID.y * params.tiles.across + gl_WorkGroupID.x;
    uvec2 corner = gl_WorkGroupID.xy * LIST_TILE_PX + place_of(gl_LocalInvocationIndex * 8u);
    uvec2 mark = gl_WorkGroupID.xy * LIST_TILE_PX / MARK_PX;
    uint classes = 0u;
    uint count = params.marks.at[mark.y * params.marks_across + mark.x] != 0u ? 8u : 0u;
    FOR(uint quad = 0u, quad < count, quad += 4u, classes |= classes_of(corner + place_of(quad)) << 4u * quad)
    if (gl_LocalInvocationIndex == 0u) {
        listed = 0u;
    }
    uint start = 0u;
    FOR(uint index = 0u, index < params.tiles.classes, index++,
        uint others = classes ^ (index + 1u) * 0x11111111u;
        uint same = ~(others | others >> 1 | others >> 2 | others >> 3) & 0x11111111u;
        barrier();
        uint slot = tile * LIST_TILE_PX * LIST_TILE_PX + (same != 0u ? atomicAdd(listed, bitCount(same)) : 0u);
        FOR_BITS(bit, 0u, same,
            uvec2 pixel = corner + place_of(bit / 4u);
            params.pixels.at[slot++] = packUint2x32(uvec2(pixel.x | pixel.y << 16, id_and_depth_at(pixel).x)))
        barrier();
        if (gl_LocalInvocationIndex == 0u) {
            params.runs.at[tile * params.tiles.classes + index] = start | listed << 16;
            start = listed;
        })
}
