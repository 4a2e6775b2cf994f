// A shell that ripples, with holes that wander over it. `values[0]` has the nits of their rims, and the ripples' height.

#if VERTEX_STAGE
void custom_vertex(inout MeshVertex vertex) {
    vertex.position += vertex.normal * vertex.values[0].w * 0.5 * sin(9.0 * vertex.position.y - 3.0 * vertex.time_s);
}
#else
void custom_material(inout Inputs inputs, Fragment fragment) {
    vec3 place = 3.0 * fragment.position - vec3(0.0, fragment.time_s, 0.0);
    float left = value_noise(place.xy, 1u) + value_noise(place.zy, 2u) + 0.05;
    if (left < 0.0) {
        discard;
    }
    inputs.emission = fragment.values[0].rgb * (1.0 - smoothstep(0.0, 0.08, left));
}
#endif
