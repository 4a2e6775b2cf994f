// The mirrored camera's picture lines up with the main one, but for a flip from left to right.
void custom_material(inout Inputs inputs, Fragment fragment) {
    vec3 radiance = custom_map(vec2(1.0 - fragment.screen_uv.x, fragment.screen_uv.y)).rgb;
    inputs.emission = radiance * fragment.values[0].rgb;
}
