// For passes that light points outside forward shading. What a frame lacks is a uniform branch.

#define IN_SCATTERING 1
#define SUN_SHADOW 1
#define CASCADES 1
#define LOCAL_SHADOWS 1
#define MORE_SUNS 1
#define AREA_LIGHTS 1
#define COOKIES 1

#include "lighting/local_lights.glsl"
