// A needle that points north, in the map's corner.

#if VERTEX_STAGE
layout(location = 0) out vec3 v_color;

void main() {
    float end = gl_VertexIndex < 3 ? -1.0 : 1.0;
    vec2 corner = vec2[](vec2(-0.6, 0.0), vec2(0.6, 0.0), vec2(0.0, 2.2 * end))[gl_VertexIndex % 3] + vec2(14.0, -13.5);
    v_color = end < 0.0 ? vec3(0.9, 0.12, 0.05) : vec3(0.8);
    gl_Position = clip_position(vec3(corner.x, 25.0, corner.y));
}
#else
layout(location = 0) in vec3 v_color;

void main() {
    out_color = vec4(v_color, 1.0);
}
#endif
