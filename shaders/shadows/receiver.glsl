// What the shadows on a pixel need to know of it. That is one word, as it lasts through the light loop, where registers are scarcest:
//
// | bulge 6 | is of a coarser level 1 | noise 5 | contact shadow 6 | the row of that shadow's light 14 |
#ifndef SHADOW_RECEIVER_GLSL
#define SHADOW_RECEIVER_GLSL

#include "lib/images.glsl"
#include "lib/math.glsl"
#include "shadows/bulge.glsl"

#define FILTERING params.light.filtering

const uint NO_CONTACT_ROW = 0x3FFFu;

uint receiver = 0u;

void set_receiver_surface(float bulge, bool is_coarse) {
    receiver = uint(63.0 * bulge + 0.5) | uint(is_coarse) << 6;
}

// `contact` is a texel of `shadows/contact.frag`.
void set_receiver_pixel(float noise, uint contact) {
    receiver |= min(uint(32.0 * noise), 31u) << 7 | (contact >> 10) % 64u << 12 | contact >> 16 << 18;
}

float noise_of(uint word) {
    return (float(bitfieldExtract(word, 7, 5)) + 0.5) / 32.0;
}

float contact_visibility(uint word, uint row) {
    return word >> 18 == row && row < NO_CONTACT_ROW ? float(bitfieldExtract(word, 12, 6)) / 63.0 : 1.0;
}

// Where a point looks for its shadow. It rises off a facet that is turned from the light though its normal is not, which would be a step
// in the terminator (Hanika 2021). Out of a finer level it rises along the light, as that moves no other shadow.
vec3 unshaded_by_itself(uint word, vec3 offset, vec3 normal, vec3 to_light, float n_dot_l) {
    float distance = length(offset);
    float bulge_m = square(float(word % 64u) / 63.0) * MAX_BULGE * distance;
    // The simplifier measures a mean error, which the worst point exceeds.
    float error_m = 2.0 * float(bitfieldExtract(word, 6, 1)) * (params.view.lod_error_m.x + params.view.lod_error_m.y * distance);
    return normal * (bulge_m * saturate(2.0 - 4.0 * n_dot_l)) + to_light * (error_m / max(n_dot_l, 0.25));
}

#endif
