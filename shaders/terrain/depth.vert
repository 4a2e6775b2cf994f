#include "terrain/patch.glsl"

void main() {
    place_vertex();
}
