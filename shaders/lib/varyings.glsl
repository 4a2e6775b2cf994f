// What a vertex hands on for its material. `VARYING` is `out` or `in`.

#include "lib/features.glsl"

#define HAS_TANGENT (NORMAL_MAP || CLEARCOAT || STRETCHED)
#define HAS_VOLUME (TRANSMISSION || DIFFUSE_TRANSMISSION)
#define HAS_MAPS (HAS_LOBE_ROW || BASE_COLOR_MAP || METALLIC_ROUGHNESS_MAP || NORMAL_MAP || OCCLUSION_MAP || EMISSIVE_MAP)
#define HAS_SECOND_UV (VERTEX_EXTRAS && UV_TRANSFORMS)

layout(location = 0) flat VARYING uint v_material;
#if HAS_MAPS
layout(location = 1) VARYING vec2 v_uv;
#endif
#if HAS_SECOND_UV
layout(location = 2) VARYING vec2 v_second_uv;
#endif
#if VERTEX_EXTRAS
layout(location = 3) VARYING vec4 v_color;
#endif
#if SWAYS
// As the `look` of `sway/moves.glsl`.
layout(location = 9) VARYING vec3 v_sway;
#endif
