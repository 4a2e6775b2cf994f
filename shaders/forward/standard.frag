#include "forward/standard.glsl"

layout(location = 0) out vec4 out_color;

void main() {
    vec4 shaded = shade();
    float alpha = bool(ALPHA_BLEND) ? shaded.a : 1.0;
    out_color = vec4(exposed(shaded.rgb) * alpha, alpha);
}
