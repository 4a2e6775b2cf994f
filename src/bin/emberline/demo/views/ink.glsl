// Turns the view from above into a chart: sepia, with ink where surfaces are steep, under the mist.
void main() {
    vec2 uv = target_uv();
    float light = dot(texture(color, uv).rgb, vec3(0.3, 0.6, 0.1));
    float ink = 1.0 - smoothstep(0.3, 0.8, texture(normals, uv).y);
    vec3 paper = vec3(0.9, 0.68, 0.4) * (0.08 + 0.8 * sqrt(light)) * (1.0 - 0.75 * ink);
    out_color = vec4(mix(paper, vec3(0.02, 0.022, 0.03), texture(mist, uv).r), 1.0);
}
