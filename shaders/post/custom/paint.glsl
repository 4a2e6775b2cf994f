// A custom pass's file takes the place of this one. See the manual's page on embedding.

vec4 paint(vec2 uv) {
    return picture(uv) * pass_map(uv);
}
