// A custom material's file takes the place of this one. See the manual's page on materials.

#if VERTEX_STAGE
void custom_vertex(inout MeshVertex vertex) {
    vertex.position += vertex.normal * vertex.instance[0].x;
}
#else
void custom_material(inout Inputs inputs, Fragment fragment) {
    inputs.base *= custom_map(fragment.uv);
}
#endif
