// The normals of the surfaces in the depth buffer, in the world. Along each axis, the neighbour that lies nearer counts.

#include "lib/images.glsl"
#include "lib/view.glsl"

layout(location = 0) out vec4 out_normal;

vec3 offset_of(ivec2 pixel) {
    pixel = clamp(pixel, ivec2(0), textureSize(sampled_2d[params.depth], 0) - 1);
    return offset_at(vec3(vec2(pixel) + 0.5, max(texelFetch(sampled_2d[params.depth], pixel, 0).r, 1e-12)));
}

vec3 tangent_along(ivec2 way, vec3 center) {
    vec3 ahead = offset_of(THIS_PIXEL + way) - center;
    vec3 behind = center - offset_of(THIS_PIXEL - way);
    return safe_normalize(behind == vec3(0.0) || (ahead != vec3(0.0) && length(ahead) < length(behind)) ? ahead : behind);
}

void main() {
    vec3 center = offset_of(THIS_PIXEL);
    vec3 normal = safe_normalize(cross(tangent_along(ivec2(0, 1), center), tangent_along(ivec2(1, 0), center)));
    out_normal = texelFetch(sampled_2d[params.depth], THIS_PIXEL, 0).r > 0.0 ? vec4(normal, 1.0) : vec4(0.0);
}
