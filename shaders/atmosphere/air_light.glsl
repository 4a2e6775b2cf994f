// The light that arrives along a ray through the air.

#include "lighting/in_scattering.glsl"
#include "atmosphere/fog.glsl"

// What a local light would scatter between two distances, in air of density 1 that dims nothing. Steps are even in angle as the light sees
// them, which cancels its inverse square (Kulla and Fajardo 2012).
vec3 local_light_over(uint index, vec3 start, vec3 way, vec2 distances, float steps, float jitter) {
    vec3 to_reach = LIGHT.reach.xyz - params.view.eye - start;
    float half_chord2 = square(min(LIGHT.reach.w, 1e9)) - dot(cross(to_reach, way), cross(to_reach, way));
    vec2 ends = clamp(dot(to_reach, way) + vec2(-1.0, 1.0) * sqrt(max(half_chord2, 0.0)), distances.x, distances.y);
    vec3 sum = vec3(0.0);
    if (ends.y > ends.x) {
        vec3 to_local_light = vec3(unpack_pair(LIGHT.sphere[0]), unpack_pair(LIGHT.sphere[1]).x) - params.view.eye - start;
        float nearest = dot(to_local_light, way);
        float gap = max(length(cross(to_local_light, way)), max(LIGHT.half_size.y, 0.05));
        vec2 angles = atan((ends - nearest) / gap);
        [[dont_unroll]] for (float taken = jitter; taken < steps; taken++) {
            float along = gap * tan(mix(angles.x, angles.y, taken / steps));
            vec3 offset = start + way * (nearest + along);
            Ray ray = ray_to(index, offset);
            if (ray.fade > 0.0) {
                float seen = local_visibility(index, offset, ray.to_light, 1.0 / ray.inverse_distance, vec3(0.0));
                sum += lux_along(index, ray, LIGHT_RADIUS_M) * (seen / square(ray.inverse_distance));
            }
        }
        sum *= (angles.y - angles.x) / (gap * steps * 4.0 * PI);
    }
    return sum;
}
