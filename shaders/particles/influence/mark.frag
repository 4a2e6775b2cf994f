#include "lib/images.glsl"
#include "lib/math.glsl"

layout(location = 0) in vec4 v_outward;
layout(location = 1) flat in vec3 v_mark;
layout(location = 2) flat in uint v_map;

// Toward +X, +Z, -X and -Z.
layout(location = 0) out vec4 out_pushes;
layout(location = 1) out vec4 out_prints;

void main() {
    float shape = 1.0 - smoothstep(2.0 / 3.0, 1.0, length(v_outward.xy));
    if (v_map != NO_MAP) {
        shape = texture(DIVERGENT_TEXTURE(v_map), v_outward.xy * 0.5 + 0.5).a;
    }
    vec2 push = safe_normalize(vec3(v_outward.zw, 0.0)).xy * (v_mark.x * shape);
    out_pushes = vec4(push, -push);
    out_prints = vec4(v_mark.yz * shape, 0.0, 0.0);
}
