// The motion of all that stands still.

#include "lib/images.glsl"
#include "geometry/velocity/shift.glsl"

layout(location = 0) out vec4 out_motion;

void main() {
    float depth = texelFetch(sampled_2d[params.depth], THIS_PIXEL, 0).r;
    // What the UI hides is at 1.
    out_motion = velocity_texel(depth < 1.0 ? shift_from(params.before_from_pixel * vec4(gl_FragCoord.xy, depth, 1.0)) : vec2(0.0), 0.0);
}
