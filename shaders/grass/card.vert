// A corner of a card. The instance is the tile.

#include "grass/card.glsl"

invariant gl_Position;

layout(location = 0) flat out uint v_card;
layout(location = 1) out vec2 v_uv;

void main() {
    v_card = uint(gl_InstanceIndex) * TILE_CARDS + uint(in_position.z);
#define WORD(index) unpackUint2x32(params.cards.all.at[v_card].words[index])
    uvec2 second = WORD(1), third = WORD(2);
    vec3 root = uintBitsToFloat(uvec3(WORD(0), second.x));
    vec2 right = unpackHalf2x16(second.y) * (in_position.x * 2.0 - 1.0);
    vec4 up_and_picture = vec4(unpackHalf2x16(third.x), unpackHalf2x16(third.y));
    gl_Position = params.view.clip_from_offset * vec4(root + vec3(right.x, 0.0, right.y) + up_and_picture.xyz * in_position.y, 1.0);

    vec2 grid = vec2(params.cards.atlas_grid);
    float row = floor((up_and_picture.w + 0.5) / grid.x);
    // A little inside, so that the roots of the picture above do not show.
    vec2 within = vec2(in_position.x, 1.0 - in_position.y) * 0.98 + 0.01;
    v_uv = (vec2(up_and_picture.w - row * grid.x, row) + within) / grid;
}
