#include "particles/corner.glsl"
