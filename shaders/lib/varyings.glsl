// What a vertex hands on for its material. `VARYING` is `out` or `in`.

#include "lib/features.glsl"

#if RESOLVED
// A compute shader fills them in itself.
#define SMOOTH(place)
#define FLAT(place)
#else
#define SMOOTH(place) layout(location = place) VARYING
#define FLAT(place) layout(location = place) flat VARYING
#endif

#define HAS_TANGENT (NORMAL_MAP || CLEARCOAT || ANISOTROPIC_LOBE)
#define HAS_MAPS (HAS_LOBE_ROW || BASE_COLOR_MAP || METALLIC_ROUGHNESS_MAP || NORMAL_MAP || OCCLUSION_MAP || EMISSIVE_MAP)
#define HAS_SECOND_UV (VERTEX_EXTRAS && UV_TRANSFORMS)

FLAT(0) uint v_material;
#if HAS_MAPS
SMOOTH(1) vec2 v_uv;
#endif
#if HAS_SECOND_UV
SMOOTH(2) vec2 v_second_uv;
#endif
#if VERTEX_EXTRAS
SMOOTH(3) vec4 v_color;
#endif
#if SWAYS
// As the `look` of `geometry/sway/moves.glsl`.
SMOOTH(9) vec3 v_sway;
#endif
