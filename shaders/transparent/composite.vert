// A quad for each stretch of the picture that has been drawn to.

void main() {
    vec4 span = params.spans.at[gl_VertexIndex / 6];
    gl_Position = vec4(mix(span.xy, span.zw, bvec2(ivec2(0x2C, 0x32) >> gl_VertexIndex % 6 & 1)), 0.0, 1.0);
}
