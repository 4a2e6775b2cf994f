// Spreads the diffuse light of skin along one axis, by its own profile.

#include "lib/images.glsl"
#include "lib/view.glsl"

layout(location = 0) out vec4 out_diffuse;

// In widths of the profile. Less than 3% of the light goes further.
const float REACH = 10.0;
// Along one axis, light goes 2/π as far as it does in all.
const float AXIS_FRACTION = 2.0 / PI;

// The fraction of light that goes further than a distance (Christensen and Burley 2015).
vec3 beyond(float distance, vec3 width) {
    vec3 wide = exp(-distance / (3.0 * width));
    return wide * (0.75 + 0.25 * wide * wide);
}

void main() {
    ivec2 pixel = THIS_PIXEL;
    out_diffuse = texelFetch(sampled_2d[params.diffuse], pixel, 0);
    uint skin = texelFetch(sampled_uint[params.skins], pixel, 0).r;
    if (skin == 0u) {
        return;
    }
    float depth = texelFetch(sampled_2d[params.depth], pixel, 0).r;
    float pixel_m = dot(params.pixel_m, vec2(1.0, length(offset_at(vec3(gl_FragCoord.xy, depth)))));
    vec3 width = max(params.lobes.at[skin - 1u].scatter_m * (AXIS_FRACTION / pixel_m), 1e-3);
    float reach = min(REACH * max_of(width), params.max_px);
    float depth_per_px = dot(params.depth_per_pixel, vec2(1.0, depth));

    vec3 own = out_diffuse.rgb;
    float near = 0.5;
    // Taps crowd toward the centre. Light that would leave the skin stays where it is.
    [[dont_unroll]] for (float tap = 1.0; tap <= params.taps && near < reach; tap++) {
        float far = max(round(reach * square(tap / params.taps)) + 0.5, near + 1.0);
        vec3 fraction = 0.5 * (beyond(near, width) - beyond(far, width));
        int apart = int(round(0.5 * (near + far)));
        [[unroll]] for (int side = -1; side <= 1; side += 2) {
            ivec2 there = clamp(pixel + params.axis * (side * apart), ivec2(0), params.last_pixel);
            bool is_near = abs(texelFetch(sampled_2d[params.depth], there, 0).r - depth) < 3.0 * far * depth_per_px;
            if (is_near && texelFetch(sampled_uint[params.skins], there, 0).r != 0u) {
                out_diffuse.rgb += (texelFetch(sampled_2d[params.diffuse], there, 0).rgb - own) * fraction;
            }
        }
        near = far;
    }
}
