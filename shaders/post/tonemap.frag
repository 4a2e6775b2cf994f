// From exposed radiance to a display's signal times its alpha. With `LINEAR` it only averages the samples of a pixel.

#include "lib/images.glsl"
#include "lib/packing.glsl"
#include "post/curves.glsl"
#include "post/finish.glsl"
#include "post/lut.glsl"

layout(location = 0) out vec4 out_color;

vec3 signal_of(vec3 color) {
#if LUT
    Tetrahedron around = tetrahedron(encode_pq(color * EXPOSED_NITS), LUT_SIZE);
    vec3 signal = vec3(0.0);
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        signal += unpack_unorms(params.lut.at[around.rows[corner]]).rgb * around.weights[corner];
    }
    return signal;
#else
    return display_signal(color, params.mapping);
#endif
}

vec4 mapped(ivec2 pixel, vec3 glow) {
    vec4 texel = max(texelFetch(sampled_2d[params.color], pixel, 0), vec4(0.0, 0.0, 0.0, params.min_alpha));
#if !LINEAR
    vec3 color = texel.rgb * (1.0 / max(texel.a, 1e-4));
#if GLOW
    color += glow - params.glow.fraction * min(color, BRIGHTEST_GLOW);
#endif
    texel.rgb = signal_of(color);
#endif
    return texel;
}

void main() {
    vec3 glow = bool(GLOW) ? textureLod(sampled_2d[params.glow.image], gl_FragCoord.xy * params.pixel_uv, 0.0).rgb : vec3(0.0);
#if SUPERSAMPLED
    // Averaging after the curve keeps the edges of bright things smooth.
    vec4 color = vec4(0.0);
    [[dont_unroll]] for (int y = 0; y < params.samples; y++) {
        [[dont_unroll]] for (int x = 0; x < params.samples; x++) {
            vec4 one = mapped(THIS_PIXEL * params.samples + ivec2(x, y), glow);
            color += bool(LINEAR) ? one : vec4(decode_srgb(one.rgb), 1.0) * one.a;
        }
    }
    color /= float(params.samples * params.samples);
    color.rgb = bool(LINEAR) ? color.rgb : encode_srgb(color.rgb / max(color.a, 1e-4));
#else
    vec4 color = mapped(THIS_PIXEL, glow);
#endif

#if CREATIVE
    color.rgb = saturate(looked_up(params.creative, color.rgb));
#endif
#if !LINEAR
    color.rgb *= color.a;
#endif
    out_color = bool(FINISHES) ? finished(color, params.finish) : color;
}
