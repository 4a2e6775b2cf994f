// The distances of a grid of pixels: from the eye, or under an orthographic lens from its plane.

#include "lib/images.glsl"
#include "lib/view.glsl"

void main() {
    uvec2 point = gl_GlobalInvocationID.xy;
    vec2 pixel = floor((vec2(point) + 0.5) / float(SAMPLES_ACROSS) * vec2(textureSize(sampled_2d[params.depth], 0)));
    float depth = texelFetch(sampled_2d[params.depth], ivec2(pixel), 0).r;
    vec3 offset = offset_at(vec3(pixel + 0.5, depth > 0.0 ? depth : 1.0));
    params.distances.at[point.y * SAMPLES_ACROSS + point.x] = depth > 0.0 ? -dot(to_eye_from(offset), offset) : -1.0;
}
