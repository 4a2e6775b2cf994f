#define MOTION 1
#include "particles/corner.glsl"
