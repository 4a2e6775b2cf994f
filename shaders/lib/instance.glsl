// Places a vertex. The prepass and the forward pass must agree to the bit, so both come through here.

invariant gl_Position;

vec4 clip_position(mat4 clip_from_offset) {
#if POINTS
    gl_PointSize = 1.0;
#endif
    vec4 position = vec4(in_position, 1.0);
    return clip_from_offset * vec4(dot(in_row_x, position), dot(in_row_y, position), dot(in_row_z, position), 1.0);
}
