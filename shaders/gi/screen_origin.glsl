// Where a ray from a pixel starts. The triangles that rays see are not quite those that were drawn, so it is lifted: most of all toward
// the eye, as that way is known to be free.

#include "lib/view.glsl"

vec3 ray_origin(vec3 pixel_and_depth, vec3 normal) {
    vec3 offset = offset_at(pixel_and_depth);
    float pixel_m = distance(offset, offset_at(pixel_and_depth + vec3(0.0, 1.0, 0.0)));
    float error_m = RAYS.error_m + dot(params.view.lod_error_m, vec2(1.0, length(offset)));
    return offset + normal * (0.25 * pixel_m + error_m) + to_eye_from(offset) * (pixel_m + error_m);
}
