#include "shading/forward/standard.glsl"

layout(location = 0) out vec4 out_color;
#if SPLIT
layout(location = 1) out vec4 out_diffuse;
layout(location = 2) out vec4 out_albedo;
layout(location = 3) out uint out_skin;
#elif SPECULAR_GBUFFER
layout(location = 1) out uvec4 out_lobe;
#endif

void main() {
    vec4 shaded = shade();
#if SPECULAR_GBUFFER && !SPLIT
    out_lobe = lobe_words;
#endif
#if INSPECT
    out_color = vec4(shaded.rgb, 1.0);
#else
    shaded.rgb = fogged_surface(shaded.rgb, offset_at(gl_FragCoord.xyz), 1.0);
#if SPLIT
    shaded.rgb -= diffuse_part;
    out_diffuse = vec4(exposed(diffuse_part / shaded_albedo), 0.0);
    out_albedo = vec4(shaded_albedo, 1.0);
    out_skin = v_material + 1u;
#endif
    out_color = vec4(exposed(shaded.rgb), 1.0);
#endif
}
