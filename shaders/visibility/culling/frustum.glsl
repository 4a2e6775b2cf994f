#include "lib/math.glsl"

// Whether some of a box is inside every plane. Its axes are half sizes, and all is in clip space.
bool in_frustum(vec4 center, mat3x4 axes, bool keeps_near) {
    vec4 sides = center.w + vec4(center.xy, -center.xy);
    vec2 ends = vec2(center.z, center.w - center.z);
    for (int i = 0; i < 3; i++) {
        sides += abs(axes[i].w + vec4(axes[i].xy, -axes[i].xy));
        ends += abs(vec2(axes[i].z, axes[i].w - axes[i].z));
    }
    return min_of(sides) >= 0.0 && ends.x >= 0.0 && (ends.y >= 0.0 || keeps_near);
}
