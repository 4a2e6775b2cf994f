// Widens each line into a quad on the screen.

#include "lib/math.glsl"

layout(location = 0) flat out vec4 v_color;
layout(location = 1) noperspective out float v_across;

#define LINE params.lines.at[gl_VertexIndex / 6]

// Brings an end that is behind the near plane up to it.
vec4 clipped(vec4 end, vec4 other) {
    float behind = end.z - end.w;
    return behind > 0.0 ? mix(end, other, saturate(behind / (behind - other.z + other.w))) : end;
}

void main() {
    // Two triangles, as a bit for the end and a bit for the side of each corner.
    uint corner = 0x231210u >> 4u * uint(gl_VertexIndex % 6) & 3u;
    vec4 from = params.view.clip_from_offset * vec4(LINE.ends[0] - params.view.eye, 1.0);
    vec4 to = params.view.clip_from_offset * vec4(LINE.ends[1] - params.view.eye, 1.0);
    from = clipped(from, to);
    to = clipped(to, from);
    vec2 along = safe_normalize(vec3((to.xy * from.w - from.xy * to.w) * params.size, 0.0)).xy;

    float side = corner >= 2u ? 1.0 : -1.0;
    gl_Position = (corner & 1u) == 0u ? from : to;
    gl_Position.xy += vec2(-along.y, along.x) * side * (params.width_px + 1.0) / params.size * gl_Position.w;
    v_color = LINE.color;
    v_across = side * 0.5 * (params.width_px + 1.0);
}
