// Fills an instance's shape with its object ID: a colour, or a number.

#include "material/cutout.glsl"

layout(location = 4) flat in uint v_object_id;
layout(location = 0) out vec4 out_object_id;

void main() {
#if BLENDED || ALPHA_MASK
    if (cutout_alpha() < (BLENDED != 0 ? 0.05 : alpha_cutoff())) {
        discard;
    }
#endif
    out_object_id = unpackUnorm4x8(v_object_id);
}
