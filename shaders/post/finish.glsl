// The last step of whichever pass writes the target.

#include "lib/color.glsl"
#include "post/blue_noise.glsl"

// From a signal times its alpha.
vec4 finished(vec4 signal, Finish finish) {
    vec3 color = saturate(signal.rgb * (1.0 / max(signal.a, 1e-4)));
    if (finish.dither_step > 0.0) {
        // Triangular, so that the noise is as strong on a step as between two. It fades where clipping would shift black and white.
        float noise = blue_noise(finish.noise, THIS_PIXEL) * 2.0 - 1.0;
        color += sign(noise) * (1.0 - sqrt(1.0 - abs(noise))) * min(min(color, 1.0 - color), finish.dither_step);
    }
    if (finish.decoding == DECODE_SRGB) {
        color = decode_srgb(color);
    } else if (finish.decoding == DECODE_TO_SCRGB) {
        color = decode_pq(color) * FROM_BT2020 / 80.0;
    }
    return vec4(color, signal.a);
}
