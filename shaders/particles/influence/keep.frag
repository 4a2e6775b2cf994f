// Joins this frame's marks to what is left of the earlier ones.

#include "lib/images.glsl"
#include "lib/math.glsl"

layout(location = 0) out vec4 out_influence;

void main() {
    ivec2 texel = THIS_PIXEL;
    vec4 pushes = texelFetch(sampled_2d[params.pushes], texel, 0);
    vec4 marks = vec4(pushes.xy - pushes.zw, texelFetch(sampled_2d[params.prints], texel, 0).xy);
    texel += params.shift;
    if (all(lessThan(uvec2(texel), uvec2(textureSize(sampled_2d[params.earlier], 0))))) {
        vec4 earlier = texelFetch(sampled_2d[params.earlier], texel, 0);
        float left = length(earlier.xy) - params.fading.x;
        marks.xy = left > length(marks.xy) ? normalize(earlier.xy) * left : marks.xy;
        marks.zw = max(marks.zw, earlier.zw - vec2(params.fading.y, 0.0));
    }
    out_influence = marks;
}
