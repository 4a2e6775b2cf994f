#include "terrain/shade.glsl"

layout(location = 0) out vec4 out_color;
#if SPECULAR_GBUFFER
layout(location = 1) out uvec4 out_lobe;
#endif

void main() {
    out_color = shade();
#if SPECULAR_GBUFFER
    out_lobe = lobe_words;
#endif
}
