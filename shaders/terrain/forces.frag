// Which way grass is pushed, and how hard.

#include "lib/math.glsl"
#include "terrain/top_down.glsl"

layout(location = 0) in vec2 v_outward;
layout(location = 1) flat in vec4 v_sphere;
layout(location = 2) flat in float v_strength;
layout(location = 0) out vec4 out_push;

void main() {
    float above = abs(v_sphere.y - top_down_at(v_sphere.xz).x) / v_sphere.w;
    float push = v_strength * (1.0 - smoothstep(1.0, 1.5, length(v_outward))) * (1.0 - smoothstep(1.0, 2.0, above));
    out_push = vec4(safe_normalize(vec3(v_outward, 0.0)), 1.0) * push;
}
