#include "material/cutout_vertex.glsl"

void main() {
    place_cutout();
}
