// A corner of a card, and where it was.

#include "terrain/grass/card.glsl"

invariant gl_Position;

layout(location = 0) out vec4 v_before;

void main() {
    uint card = uint(gl_InstanceIndex) * TILE_CARDS + uint(in_position.z);
    gl_Position = params.view.clip_from_offset * vec4(CORNER_OF(params.cards.all, card).xyz, 1.0);
    v_before = params.past.before_from_offset * vec4(CORNER_OF(params.earlier, card).xyz, 1.0);
}
