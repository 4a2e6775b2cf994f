// A fragment of a card.

#include "lib/images.glsl"

layout(location = 0) flat in uint v_card;
layout(location = 1) in vec2 v_uv;

// Short of the mips in which blades melt into each other.
float atlas_mip() {
    vec2 size = vec2(textureSize(TEXTURE(params.cards.atlas), 0));
    vec2 dx = dFdx(v_uv) * size;
    vec2 dy = dFdy(v_uv) * size;
    float coarsest = log2(size.x / float(params.cards.atlas_grid.x)) - 5.0;
    return round(clamp(0.25 * log2(dot(dx, dx) * dot(dy, dy) + 1e-12), 0.0, max(coarsest, 0.0)));
}

// Filtering thins the blades, so the cutoff falls with each mip.
bool is_gap(float mip) {
    return textureLod(TEXTURE(params.cards.atlas), v_uv, mip).a < 0.5 - 0.03 * mip;
}
