#include "extension/interface.glsl"
