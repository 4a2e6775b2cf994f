// The motion of a particle, where it is much of what the pixel shows.

#define MOTION 1
#define VARYING in
#include "lib/images.glsl"
#include "geometry/velocity/claim.glsl"
#include "geometry/velocity/shift.glsl"
#include "particles/card.glsl"

layout(location = 0) out vec2 out_motion;

void main() {
    vec4 texel = v_material.x == NO_MAP ? vec4(1.0) : texture(DIVERGENT_TEXTURE(v_material.x), v_shares.x < 0.5 ? v_uvs.xy : v_uvs.zw);
    if (!claims_pixel(v_material.y, v_color.rgb * texel.rgb, texel.a, v_color.a * texel.a)) {
        discard;
    }
    out_motion = shift_from(v_before);
}
