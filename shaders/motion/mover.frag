// The motion of an instance that has moved. A blended one has the pixels of which it shows more than half.

#include "lib/material.glsl"
#include "motion/shift.glsl"

layout(location = 4) in vec4 v_before;
layout(location = 0) out vec2 out_motion;

void main() {
#if ALPHA_BLEND
    if (base_color().a < 0.5) {
        discard;
    }
#endif
    out_motion = shift_from(v_before);
}
