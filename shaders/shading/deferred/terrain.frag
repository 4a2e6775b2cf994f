#include "shading/deferred/store.glsl"
#include "terrain/shade.glsl"

void main() {
    vec3 smooth_normal;
    Inputs inputs = ground_inputs(smooth_normal);
    store(inputs, facet_normal(), 0.0);
}
