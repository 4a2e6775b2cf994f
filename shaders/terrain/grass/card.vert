// A corner of a card. The instance is the tile.

#include "terrain/grass/card.glsl"

invariant gl_Position;

layout(location = 0) flat out uint v_card;
layout(location = 1) out vec2 v_uv;

void main() {
    v_card = uint(gl_InstanceIndex) * TILE_CARDS + uint(in_position.z);
    vec4 corner = CORNER_OF(params.cards.all, v_card);
    gl_Position = params.view.clip_from_offset * vec4(corner.xyz, 1.0);

    vec2 grid = vec2(params.cards.atlas_grid);
    float row = floor((corner.w + 0.5) / grid.x);
    // A little inside, so that the roots of the picture above do not show.
    vec2 within = vec2(in_position.x, 1.0 - in_position.y) * 0.98 + 0.01;
    v_uv = (vec2(corner.w - row * grid.x, row) + within) / grid;
}
