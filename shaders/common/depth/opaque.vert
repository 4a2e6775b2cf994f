#include "lib/instance.glsl"

void main() {
    gl_Position = clip_position(params.clip_from_offset);
}
