#include "terrain/patch.glsl"

layout(location = 0) out vec3 v_offset;
#if DIRECT
layout(location = 1) flat out uvec2 v_strokes;
#endif

void main() {
    v_offset = place_vertex();
#if DIRECT
    v_strokes = in_strokes;
#endif
}
