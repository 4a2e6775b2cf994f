#include "shading/deferred/store.glsl"
#include "material/standard.glsl"

layout(early_fragment_tests) in;

void main() {
    vec3 offset = offset_at(gl_FragCoord.xyz);
    vec3 normal = smooth_normal_at(offset);
    Inputs inputs = material_at(offset, normal);
    inputs.emission += own_emission();
    store(inputs, normal);
}
