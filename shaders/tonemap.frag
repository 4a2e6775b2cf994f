// From exposed radiance to the output: a display's sRGB, or with `LINEAR` the radiance itself.

#include "lib/images.glsl"
#include "lib/color.glsl"

layout(location = 0) out vec4 out_color;

// Premultiplied, before and after.
vec4 mapped(ivec2 pixel) {
    vec4 texel = texelFetch(sampled_2d[params.color], pixel, 0);
#if WEIGHTED
    vec4 weighted = texelFetch(sampled_2d[params.weighted], pixel, 0);
    texel.rgb = weighted.rgb / max(weighted.a, 1e-12) * texel.a;
#endif
    texel.a = max(texel.a, params.least_alpha);
#if !LINEAR
    vec3 color = texel.rgb / max(texel.a, 1e-4);
#if NEUTRAL
    color = tonemap_neutral(color);
#elif ACES
    color = tonemap_aces(color);
#endif
    texel.rgb = saturate(color) * texel.a;
#endif
    return texel;
}

// Triangular noise of one step each way, from interleaved gradient noise (Jimenez 2014).
float dither_steps() {
    float noise = fract(52.9829189 * fract(dot(gl_FragCoord.xy, vec2(0.06711056, 0.00583715)))) * 2.0 - 1.0;
    return sign(noise) * (1.0 - sqrt(1.0 - abs(noise)));
}

void main() {
#if SUPERSAMPLED
    // Averaging after the curve keeps the edges of bright things smooth.
    vec4 color = vec4(0.0);
    for (int y = 0; y < params.samples; y++) {
        for (int x = 0; x < params.samples; x++) {
            color += mapped(ivec2(gl_FragCoord.xy) * params.samples + ivec2(x, y));
        }
    }
    color /= float(params.samples * params.samples);
#else
    vec4 color = mapped(ivec2(gl_FragCoord.xy));
#endif

#if !LINEAR
    color.rgb = encode_srgb(color.rgb / max(color.a, 1e-4));
#if DITHER
    // It fades out at both ends, where clipping would shift black and white.
    color.rgb += dither_steps() * min(min(color.rgb, 1.0 - color.rgb), 1.0 / 255.0);
#endif
#if TARGET_ENCODES
    color.rgb = decode_srgb(color.rgb);
#endif
#endif
    out_color = color;
}
