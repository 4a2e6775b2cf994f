// A custom task's file takes the place of this one. See the manual's page on extensions.

#if VERTEX_STAGE
void main() {
    gl_Position = clip_position(vec3(gl_VertexIndex));
}
#elif FRAGMENT_STAGE
void main() {
    out_color = vec4(position_at(target_uv(), 1.0), time_s());
}
#else
void main() {
}
#endif
