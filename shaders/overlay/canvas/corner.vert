layout(location = 0) out vec4 v_position_and_uv;
layout(location = 1) out vec4 v_color;

void main() {
    Corner corner = params.corners.at[params.first + gl_VertexIndex];
    gl_Position = vec4(params.anchor + corner.position * params.scale, 0.0, 1.0);
    v_position_and_uv = vec4(corner.position, corner.uv);
    v_color = unpackUnorm4x8(corner.color);
}
