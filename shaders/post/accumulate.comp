// Adds a frame to the means of those before it.

#include "lib/images.glsl"
#include "lib/math.glsl"

vec4 mean(int which, ivec2 pixel, vec4 color, float fraction) {
    vec4 past = vec4(0.0);
    if (params.count > 0.0) {
        past = texelFetch(sampled_2d[params.previous[which]], pixel, 0) * vec4(vec3(params.exposure_ratio), 1.0);
    }
    color = mix(past, color, fraction);
    imageStore(stored_2d[params.next[which]], pixel, color);
    return color;
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(uvec2(pixel), params.size))) {
        return;
    }
#if SPARSE
    // A sample counts for the one pixel that it lies in.
    vec2 texel = floor((vec2(pixel) + 0.5) * params.texels_per_pixel - params.jitter);
    vec4 color = textureLod(sampled_2d[params.color], (texel + 0.5) / vec2(textureSize(sampled_2d[params.color], 0)), 0.0);
    float hits = float(ivec2(floor((texel + 0.5 + params.jitter) / params.texels_per_pixel)) == pixel && is_finite(color));
    float count = hits + (params.count > 0.0 ? texelFetch(sampled_2d[params.previous[2]], pixel, 0).r : 0.0);
    imageStore(stored_2d[params.next[2]], pixel, vec4(count));
#else
    vec4 color = texelFetch(sampled_2d[params.color], pixel, 0);
    float hits = float(is_finite(color));
    float count = params.count + 1.0;
#endif
    color = hits > 0.0 ? color : vec4(0.0);
    float fraction = hits / max(count, 1.0);
    vec4 radiance = min(mean(0, pixel, color, fraction), MAX_HALF);
    vec4 weighted = mean(1, pixel, color * (color.a / max(max_of(color), 1e-9)), fraction);
    vec4 shown = vec4(min(weighted.rgb / max(weighted.a, 1e-12), MAX_HALF), 1.0) * radiance.a;
    float upscaled_fraction = count > 0.0 ? params.upscaled_fraction : 1.0;
    if (upscaled_fraction > 0.0) {
        vec4 upscaled = texelFetch(sampled_2d[params.upscaled], pixel, 0);
        shown = mix(shown, upscaled, upscaled_fraction);
        radiance = mix(radiance, upscaled, upscaled_fraction);
    }
    imageStore(stored_2d[params.shown], pixel, shown);
#if !SPARSE
    imageStore(stored_2d[params.radiance], pixel, radiance);
#endif
}
