// Gives each pixel the light of those of the four texels around it whose planes it lies on. See `gi/indirect.glsl`.

#include "gi/gather/texel.glsl"

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(pixel, textureSize(sampled_2d[params.depth], 0)))) {
        return;
    }
    float depth = fetch(params.depth, pixel).r;
    float total = 1e-30;
    vec4 light = vec4(0.0, 0.0, 0.0, total);
    vec3 lean = vec3(0.0);
    if (is_surface(depth)) {
        vec2 place = (vec2(pixel) + 0.5) / GATHER.pixels_per_texel - 0.5;
        // At the picture's edge the four move in, since a dither's two layers take texels in turn.
        ivec2 first = max(min(ivec2(floor(place)), GATHER.size - 2), 0);
        [[unroll]] for (int tap = 0; tap < 4; tap++) {
            ivec2 texel = min(first + ivec2(tap % 2, tap / 2), GATHER.size - 1);
            vec4 guide = fetch(params.guide, texel);
            // A texel that the bilinear filter leaves out may be the only one of this surface.
            vec2 shares = max(1.0 - abs(place - vec2(texel)), 0.02);
            float weight = guide.w < 0.0 ? 0.0 : shares.x * shares.y * falloff(6.0 * plane_distance(guide, place - vec2(texel), depth));
            light += fetch(params.source_light, texel) * weight;
            lean += fetch(params.source_lean, texel).xyz * weight;
            total += weight;
        }
    }
    imageStore(stored_2d[params.light], pixel, min(light / total * vec4(vec3(params.exposure), 1.0), MAX_HALF));
    imageStore(stored_2d[params.lean], pixel, vec4((lean / total * INDIRECT_LEAN_STEPS + 128.0) / 255.0, 0.0));
}
