// Blurs the probes across the view, into an image that can be filtered.

#include "lib/layered_images.glsl"

void main() {
    ivec3 probe = ivec3(gl_GlobalInvocationID);
    vec4 sum = vec4(0.0);
    [[dont_unroll]] for (int tap = 0; tap < 9; tap++) {
        ivec2 other = clamp(probe.xy + ivec2(tap % 3, tap / 3) - 1, ivec2(0), ivec2(INDIRECT_COLUMNS, INDIRECT_ROWS) - 1);
        sum += params.probes.at[(probe.z * INDIRECT_ROWS + other.y) * INDIRECT_COLUMNS + other.x] / 9.0;
    }
    imageStore(stored_3d[params.target], probe, min(sum * vec4(vec3(params.exposure), 1.0), MAX_HALF));
}
