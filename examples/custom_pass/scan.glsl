// A sheet of light has risen through the scene, and left contour lines. The value is its colour and its height.

vec4 paint(vec2 uv) {
    vec3 position = position_at(uv);
    float below_m = value(0).w - position.y;
    float contour = pow(0.5 + 0.5 * cos(below_m * 120.0), 6.0) * exp(-4.0 * abs(below_m));
    bool is_swept = below_m > -0.02 && distance(position, eye()) < 100.0;
    return picture(uv) + vec4(is_swept ? value(0).rgb * contour : vec3(0.0), 0.0);
}
