// Burns a surface away from the top down. `instance[0].x` is how far, from 0 to 1, and `values[0]` has the embers' nits and the height.
void custom_material(inout Inputs inputs, Fragment fragment) {
    vec3 place = fragment.position;
    vec2 across = vec2(place.x + 0.7 * place.z, place.y + 0.4 * place.z);
    float noise = 0.45 * value_noise(across * 6.0, 1u) + 0.2 * value_noise(across * 17.0, 2u);
    float left = 1.35 - place.y / fragment.values[0].w + noise - 1.7 * fragment.instance[0].x;
    if (left < 0.0) {
        discard;
    }
    inputs.base.rgb *= smoothstep(0.02, 0.16, left);
    float heat = 1.0 - smoothstep(0.0, 0.05, left);
    inputs.emission = fragment.values[0].rgb * vec3(heat, heat * heat, heat * heat * heat);
}
