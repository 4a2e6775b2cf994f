// The temporal upscaler. Each pixel of the output finds its history, rectifies that by this frame's samples, and adds them to it.
// Yang, Liu and Salvi (2020) survey the steps.

#include "lib/images.glsl"
#include "lib/math.glsl"
#include "geometry/velocity/texel.glsl"

#define RATIO params.frame.pixels_per_texel
#define AREA params.filters.pixels_per_sample
#define SCENE(image, texel) textureLod(sampled_2d[image], (texel) * params.frame.texel_uv, 0.0)
// Any nine texels have the whole pattern of a dither, so at the picture's edge they move in.
#define INSIDE(middle) min(max(middle, 1.5), params.frame.last_inside)
#define TAP_OFFSET(tap) vec2((tap) % 3 - 1, (tap) / 3 - 1)

#include "post/upscaler/color.glsl"
#include "post/upscaler/surface.glsl"
#include "post/upscaler/history.glsl"
#include "post/upscaler/samples.glsl"

// The falloff of chroma's filter, as a fraction of a quarter's.
const float CHROMA_FALLOFF = 0.45;

// The frames that a history holds at most: at rest, and when it moves by `FAST_PX` or more in a frame and resampling wears it down.
// Sparser samples need more of both.
const float RESTING_FRAMES = 20.0;
const float MOVING_FRAMES = 4.0;
const float FAST_PX = 0.33;
// Each pixel of slip at an outline divides them by one more than this.
const float SLIP_COST = 2.0;

// A history may lie outside the range of the samples by this fraction of it, since they miss the peaks between them.
const float RANGE_MARGIN = 0.25;
// And by this many times what thin things have given it, since most frames miss those altogether.
const float THIN_MARGIN = 3.0;
// Differences are measured against the samples' deviation, plus this fraction of their mean.
const float LEAST_NOISE = 0.03;
// A mean that differs from that of the last few frames by more than the first says that the light has changed. The second more
// halves the trust in the history, and so does clamping it by one over the third.
const float CHANGE_FROM = 0.6;
const float CHANGE_SCALE = 1.0;
const float CLAMP_COST = 0.5;
// What a frame leaves of that earlier mean.
const float WIDE_MEMORY = 0.88;
// A sample that is this many times as bright or as dark as both of its neighbours is of a sliver.
const float SLIVER = 1.35;

// Wins back what a pixel's own filter blurs. It is not kept in the history, where it would add up.
const float SHARPENING = 0.25;
// What a compressed 1 stands for. A pixel is brighter only as far as its nearest sample is.
const float BRIGHTEST_MEMORY = KNEE - HEADROOM + HEADROOM * HEADROOM / (KNEE + HEADROOM - 1.0);

// Clamps a history to what the samples allow, and trusts it less the more it disagrees with them.
History rectified(History history, Samples samples) {
    float thin = THIN_MARGIN * history.thin;
    vec4 margin = RANGE_MARGIN * (samples.high - samples.low) + thin;
    vec4 clamped = clamp(history.color, samples.low - margin, samples.high + margin);
    float noise = samples.deviation + thin + LEAST_NOISE * abs(samples.mean) + 1e-4;
    float change = abs(history.wide_luma - samples.mean) / noise;
    float trust = 1.0 / (1.0 + square(max(change - CHANGE_FROM, 0.0) / CHANGE_SCALE));
    trust /= 1.0 + square(CLAMP_COST * distance(clamped.xyz, history.color.xyz) / noise);
    // A thin thing is the brighter in a quarter.
    history.quarters = clamp(history.quarters + clamped.x - history.color.x, samples.low.x - margin.x - thin, samples.high.x + margin.x + thin);
    history.color = clamped;
    history.frames *= trust;
    history.wide_luma = mix(samples.mean, history.wide_luma, min(history.frames / (history.frames + 1.0), WIDE_MEMORY));
    return history;
}

// What the middle sample has over its neighbours, if it is of a thin thing: one that stands out in depth, or a sliver of light or shade.
float thin_luma(mat3 lumas, Surface surface) {
    vec2 before = vec2(lumas[1].x, lumas[0].y);
    vec2 after = vec2(lumas[1].z, lumas[2].y);
    vec2 wires = abs(lumas[1].y - 0.5 * (before + after));
    vec2 slivers = max(lumas[1].y - SLIVER * max(before, after), min(before, after) - SLIVER * lumas[1].y);
    float wire = surface.thin_axis == 1 ? wires.x : surface.thin_axis == 2 ? wires.y : 0.0;
    return surface.velocity.z > 0.0 || surface.thin_axis == FLEETING ? wire : max(wire, max(slivers.x, slivers.y));
}

float most_frames(History history, Surface surface) {
    float speed = saturate(length(surface.velocity.xy * RATIO) / FAST_PX);
    // If the frames that find a wire counted for more than those that miss it, it would grow thick.
    float slip_px = surface.slip_px * saturate(1.0 - 10.0 * history.thin / max(history.color.x, 1e-6));
    float frames = 1.0 / (mix(1.0 / RESTING_FRAMES, inversesqrt(RATIO.y) / MOVING_FRAMES, speed) * (1.0 + SLIP_COST * slip_px));
    // Only one of the two layers of a dither has its velocity.
    float reactive = saturate(surface.velocity.z + (surface.velocity.w < 1.0 ? min(surface.slip_px, 0.7) : 0.0));
    return min(frames, 2.0 / max(reactive, 1e-3) - 2.0) * sqrt(RATIO.y);
}

// A young history cannot fill the gaps between samples, so a filter starts wide.
float grown(float falloff, float frames) {
    return mix(params.filters.young_falloff, falloff, saturate(frames * params.filters.growth));
}

// The weight that a filter gives to one frame's samples, on average.
float frame_weight(float falloff) {
    return PI / log(2.0) / (falloff * AREA);
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(uvec2(pixel), params.frame.size))) {
        return;
    }
    vec2 place = (vec2(pixel) + 0.5) / RATIO - params.frame.jitter;
    vec2 middle = floor(place) + 0.5;
    vec2 offset = middle - place;
    Surface surface = surface_around(INSIDE(middle));
    History history = history_at(vec2(pixel) + 0.5 - surface.velocity.xy * RATIO, surface);
    history.frames = history.frames > 0.0 ? min(history.frames, most_frames(history, surface)) : 0.0;

    float chroma_falloff = grown(params.filters.falloff * CHROMA_FALLOFF, history.frames);
    Samples samples = samples_around(middle, offset, chroma_falloff * AREA, history.color);
    float thin = thin_luma(samples.lumas, surface);
    if (surface.velocity.w < 1.0) {
        // The next frame may miss a layer that has little of the pattern.
        float least = min(surface.velocity.w, 1.0 - surface.velocity.w);
        thin = least < DITHER_ERROR ? least * max_of(samples.high - samples.low) : 0.0;
        samples = in_place_of(samples, undithered(middle, offset, surface.velocity.w, history.color));
    } else if (surface.thin_axis != 0) {
        // A thin thing that has gone dark holds nothing any longer.
        history.thin = min(history.thin, thin);
    }
    history = rectified(history, samples);

    float weight = history.frames * frame_weight(chroma_falloff);
    float fraction = 1.0 / (weight + samples.weight);
    history.color = (history.color * weight + samples.sum) * fraction;
    history.thin = (history.thin * weight + thin * samples.weight) * fraction;

    float falloff = grown(params.filters.falloff, history.frames);
    weight = history.frames * frame_weight(falloff);
    mat2x4 sums = filter_quarters(samples.lumas, offset, falloff);
    history.quarters = (history.quarters * weight + sums[0]) / (weight + sums[1]);
    history.color = with_luma(history.color, dot(history.quarters, vec4(0.25)));
    history.frames += 1.0;
    store_history(pixel, history, surface);

    float sharpened = history.color.x + history.detail * (SHARPENING - SHARPENING / history.frames);
    sharpened = clamp(sharpened, min(samples.low.x, history.color.x), max(samples.high.x, history.color.x));
    // A zero that the compiler cannot know for one keeps it from holding that sample's place until now.
    uint zero = floatBitsToUint(history.frames) >> 31;
    vec4 nearest = SCENE(params.color, floor((vec2(pixel + zero) + 0.5) / (RATIO + uintBitsToFloat(zero)) - params.frame.jitter) + 0.5);
    float most = clamp(is_finite(nearest) ? max_of(nearest.rgb) : 0.0, BRIGHTEST_MEMORY, MAX_HALF);
    imageStore(stored_2d[params.target], pixel, rounded_to_half(expand(with_luma(history.color, sharpened), most)));
}
