// The vertex shader's share of a material.

#define VARYING out
#include "lib/varyings.glsl"

void pass_material_on() {
    v_material = in_material;
#if HAS_MAPS
    v_uv = in_uv;
#endif
#if HAS_SECOND_UV
    v_second_uv = in_second_uv;
#endif
#if VERTEX_EXTRAS
    v_color = in_color;
#endif
}
