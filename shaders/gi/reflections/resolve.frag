// Adds what the rays around a pixel found, in place of the environment's light.

#include "atmosphere/fog.glsl"
#include "gi/reflections/weights.glsl"

layout(location = 0) out vec4 out_color;

void main() {
    ivec2 pixel = THIS_PIXEL;
    uvec4 words = lobe_at(pixel);
    if (!reflects(words)) {
        discard;
    }
    SpecularLobe own = unpack_lobe(words);
    float depth = depth_at(pixel);
    ivec2 last = textureSize(sampled_2d[params.hits], 0) - 1;
    vec4 sum = vec4(0.0);
    float total = 1e-6;
    // At half size a pixel is on a ray, or halfway between two or four.
    [[dont_unroll]] for (int tap = 0; tap < params.screen.stride * params.screen.stride; tap++) {
        ivec2 ray = min((pixel + ivec2(tap % 2, tap / 2)) >> params.screen.stride - 1, last);
        float weight = bilateral_weight(own.normal, depth, ray);
        sum += texelFetch(sampled_2d[params.hits], ray, 0) * weight;
        total += weight;
    }
    sum /= total;
    vec3 offset = offset_at(vec3(gl_FragCoord.xy, depth));
#if WORLD
    // What no ray has hit is the sky, which is known at the full size and without noise. A pixel with no ray of its own keeps what it had.
    float known = saturate(total * 100.0);
    vec3 axis = mix(reflect(-to_eye_from(offset), own.normal), own.normal, square(square(own.roughness)));
    float mip = level_of_roughness(own.roughness) * params.light.ambient.last_mip;
    vec3 sky = sky_specular(axis, mip * min(mip, 1.0)) * (params.light.ambient.unit_nits * params.view.exposure * sky_share_of(words));
    sum = vec4(sum.rgb + sky * (1.0 - sum.a), 1.0) * known;
#endif
    sum *= smoothstep(0.0, 0.3, 1.0 - own.roughness / params.screen.roughest);
#if FOG
    // Glass has been fogged already.
    sum *= fogged(vec3(1.0), offset, vec3(0.0)).g;
#endif
    // The target may hold `MAX_HALF` already, and must not overflow.
    out_color = vec4(min(own.weight * sum.rgb - own.ambient * sum.a, 480.0), 0.0);
}
