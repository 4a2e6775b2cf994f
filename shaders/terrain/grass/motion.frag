// The motion of a card. The equal depth test finds its blades.

#include "geometry/velocity/shift.glsl"

layout(location = 0) in vec4 v_before;
layout(location = 0) out vec4 out_motion;

void main() {
    out_motion = velocity_texel(shift_from(v_before), 0.0);
}
