// A point of light that opens into a ring as it ages. `values[0]` is its colour.

void custom_material(inout Inputs inputs, Fragment fragment) {
    float age = fragment.instance[0].x;
    float ring = saturate(1.0 - abs(length(2.0 * fragment.uv - 1.0) - 0.7 * age * age) / mix(0.3, 0.12, age));
    inputs.base = vec4(fragment.values[0].rgb, ring * ring * sin(PI * age));
}
