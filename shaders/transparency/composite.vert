// A quad for each stretch of the picture that has been drawn to.

#include "lib/math.glsl"

void main() {
    vec4 span = params.spans.at[gl_VertexIndex / 6];
    gl_Position = vec4(mix(span.xy, span.zw, bvec2(quad_corner(gl_VertexIndex))), 0.0, 1.0);
}
