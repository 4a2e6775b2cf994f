// Marches one reflected ray through the depth buffer. The result is the light that it finds, times how far that can be trusted.

#include "lib/view.glsl"
#include "gi/reflections/weights.glsl"
#include "gi/reflections/ray.glsl"

// Depth shows only the front of things. They are taken to be as thick as this fraction of the picture's height.
const float THICKNESS = 0.025;
const int HALVINGS = 5;

// How far a point of the screen is behind what shows there, in widths of a pixel.
float behind(vec3 point) {
    float depth = textureLod(sampled_2d[params.screen.depth], point.xy, 0.0).r;
    return (depth - point.z) / max(params.screen.depth_per_pixel.x + params.screen.depth_per_pixel.y * depth, 1e-12);
}

vec4 trace(ivec2 pixel, SpecularLobe lobe) {
    vec3 start = vec3(vec2(pixel) + 0.5, depth_at(pixel));
    vec3 offset = offset_at(start);
    vec3 random = pattern(gl_GlobalInvocationID.xy, lobe);
    vec4 change = params.view.clip_from_offset * vec4(reflected_ray(lobe, to_eye_from(offset), random.xy), 0.0);
    start.xy *= params.scene_color.texel_uv;

    // A line stays straight in texture coordinates and depth. It is followed to the side of that box.
    vec3 line = (change.xyz - vec3(start.xy * 2.0 - 1.0, start.z) * change.w) * vec3(0.5, 0.5, 1.0);
    line *= -max_of(-abs(step(0.0, line) - start) / max(abs(line), 1e-20));
    float pixels = length(line.xy / params.scene_color.texel_uv);
    float first = 1.5 / max(pixels, 1.5);
    float clear = 0.0;
    bool was_clear = true;
    [[dont_unroll]] for (float taken = random.z; taken < params.steps && first < 1.0; taken++) {
        // Steps are shortest at the start, where a reflection meets its thing.
        float along = taken / params.steps;
        along = mix(first, 1.0, along * (0.3 + 0.7 * along));
        bool is_clear = behind(start + line * along) < 0.5;
        if (was_clear && !is_clear) {
            float hit = along;
            [[dont_unroll]] for (int halving = 0; halving < HALVINGS; halving++) {
                float center = 0.5 * (clear + hit);
                bool passes = behind(start + line * center) < 0.5;
                clear = passes ? center : clear;
                hit = passes ? hit : center;
            }
            vec3 point = start + line * hit;
            float confidence = saturate(2.0 - 2.0 * behind(point) * params.scene_color.texel_uv.y / THICKNESS);
            if (confidence > 0.0) {
                // It fades where the ray is about to leave the picture.
                confidence *= saturate((1.0 - hit) * 5.0);
                float width = hit * pixels * square(lobe.roughness) * 0.5;
                return textureLod(sampled_2d[params.scene_color.color], point.xy, log2(max(width, float(params.screen.stride)))) * confidence;
            }
        }
        clear = along;
        was_clear = is_clear;
    }
    return vec4(0.0);
}

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    if (all(lessThan(uvec2(texel), params.size))) {
        ivec2 pixel = texel * params.screen.stride;
        uvec4 words = lobe_at(pixel);
        imageStore(stored_2d[params.target], texel, reflects(words) ? trace(pixel, unpack_lobe(words)) : vec4(0.0));
    }
}
