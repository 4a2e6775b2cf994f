#include "material/cutout_vertex.glsl"

layout(location = 4) flat out uint v_object_id;

void main() {
    place_cutout();
    v_object_id = in_motion_and_lod.x;
}
