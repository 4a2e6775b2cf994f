#include "lib/math.glsl"

layout(location = 0) flat in vec4 v_color;
// Pixels from the centre of the line.
layout(location = 1) noperspective in float v_across;
layout(location = 0) out vec4 out_color;

void main() {
    out_color = v_color * saturate(0.5 * (params.width_px + 1.0) - abs(v_across));
}
