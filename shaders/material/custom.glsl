// A custom material's file takes the place of this one. See the manual's page on materials.

void custom_material(inout Inputs inputs, Fragment fragment) {
    inputs.base *= custom_map(fragment.uv);
}
