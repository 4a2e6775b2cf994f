// The velocity of a particle, where it is much of what the pixel shows, and its part of the reactive mask.

#define MOTION 1
#define VARYING in
#include "lib/images.glsl"
#include "geometry/velocity/claim.glsl"
#include "geometry/velocity/shift.glsl"
#include "particles/card.glsl"

layout(location = 0) out vec4 out_motion;

// A particle fades, turns and plays its flipbook, and none of that is in its velocity.
const float AGEING = 0.5;

void main() {
    vec4 texel = v_material.x == NO_MAP ? vec4(1.0) : texture(DIVERGENT_TEXTURE(v_material.x), v_shares.x < 0.5 ? v_uvs.xy : v_uvs.zw);
    vec2 within = abs(v_shares.x < 0.5 ? v_within.xy : v_within.zw);
    texel *= float(max(within.x, within.y) <= 1.001);
    out_motion = blended_velocity(shift_from(v_before), AGEING, 1.0, v_material.y, v_color.rgb * texel.rgb, texel.a, v_color.a * texel.a);
}
