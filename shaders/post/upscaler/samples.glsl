// This frame's 3 x 3 samples around a pixel. Every filter is a Gaussian, `exp2(-falloff * distance²)`.

// Per square texel of the scene.
const float WIDE_FALLOFF = 0.6;
const float LAYER_FALLOFF = 1.5;
// The narrow filter may find no sample at all.
const float LEAST_WEIGHT = 1e-4;
// The most by which the coverage of nine samples of a dither differs from its opacity.
const float DITHER_ERROR = 0.2;

struct Samples {
    // Row by row.
    mat3 lumas;
    // Of the narrow filter, which the pixel takes its chroma from.
    vec4 sum;
    float weight;
    // Of luma under the wide filter, which says what a history may be.
    float mean;
    float deviation;
    vec4 low;
    vec4 high;
};

vec4 sample_at(vec2 texel, vec4 fallback) {
    vec4 color = SCENE(params.color, texel);
    return is_finite(color) ? compress(color) : fallback;
}

// `offset` leads from the pixel to the middle one, in texels. `fallback` takes the place of one that is NaN or infinite.
Samples samples_around(vec2 middle, vec2 offset, float narrow_falloff, vec4 fallback) {
    Samples samples = Samples(mat3(0.0), vec4(0.0), 0.0, 0.0, 0.0, vec4(MAX_HALF), vec4(-MAX_HALF));
    float wide_total = 0.0;
    // A row at a time, or all nine would be in registers at once.
    FOR(float y = -1.0, y <= 1.0, y++, {
        samples.lumas[0] = samples.lumas[1];
        samples.lumas[1] = samples.lumas[2];
        [[unroll]] for (int x = 0; x < 3; x++) {
            vec4 color = sample_at(middle + vec2(x - 1, y), fallback);
            vec2 apart = offset + vec2(x - 1, y);
            float wide = exp2(-WIDE_FALLOFF * dot(apart, apart));
            float narrow = exp2(-narrow_falloff * dot(apart, apart)) + LEAST_WEIGHT;
            samples.lumas[2][x] = color.x;
            samples.sum += color * narrow;
            samples.weight += narrow;
            samples.mean += color.x * wide;
            samples.deviation += color.x * color.x * wide;
            wide_total += wide;
            samples.low = min(samples.low, color);
            samples.high = max(samples.high, color);
        }
    })
    samples.mean /= wide_total;
    samples.deviation = sqrt(max(samples.deviation / wide_total - square(samples.mean), 0.0));
    return samples;
}

// The colour that a dithered surface stands for. It and what shows through it are filtered apart, and mixed by its true opacity, so
// the pattern is gone in a single frame.
vec4 undithered(vec2 middle, vec2 offset, float opacity, vec4 fallback) {
    vec4 own = vec4(0.0);
    vec4 behind = vec4(0.0);
    vec2 weights = vec2(1e-12);
    float coverage = 0.0;
    // A zero that the compiler cannot know for one keeps it from holding the surface's result until now.
    vec2 inward = INSIDE(middle + floor(opacity)) - middle;
    middle += inward;
    [[dont_unroll]] for (int tap = 0; tap < 9; tap++) {
        vec2 apart = offset + inward + TAP_OFFSET(tap);
        float is_own = float(SCENE(params.velocity, middle + TAP_OFFSET(tap)).w < 1.0);
        vec2 weight = vec2(is_own, 1.0 - is_own) * exp2(-LAYER_FALLOFF * dot(apart, apart));
        vec4 color = sample_at(middle + TAP_OFFSET(tap), fallback);
        own += color * weight.x;
        behind += color * weight.y;
        weights += weight;
        coverage += is_own / 9.0;
    }
    // At its outline it covers less.
    return mix(behind / weights.y, own / weights.x, coverage > 0.99 ? 1.0 : min(opacity, coverage + DITHER_ERROR));
}

// Samples of one colour. Most of the old ones' range was that between the two layers, which would let a history lag behind a fade.
Samples in_place_of(Samples samples, vec4 color) {
    const float KEPT = 0.1;
    mat3 lumas = mat3(color.xxx, color.xxx, color.xxx);
    vec4 reach = KEPT * (samples.high - samples.low);
    return Samples(lumas, color * samples.weight, samples.weight, color.x, KEPT * samples.deviation, color - reach, color + reach);
}

// Each quarter's sum of weighted lumas, and its sum of weights.
mat2x4 filter_quarters(mat3 lumas, vec2 offset, float falloff) {
    vec2 across[3];
    [[unroll]] for (int x = 0; x < 3; x++) {
        vec2 apart = (offset.x + float(x - 1)) * RATIO.x + vec2(0.25, -0.25);
        across[x] = exp2(-falloff * apart * apart);
    }
    mat2x4 sums = mat2x4(0.0);
    [[unroll]] for (int y = 0; y < 3; y++) {
        vec2 apart = (offset.y + float(y - 1)) * RATIO.y + vec2(0.25, -0.25);
        vec4 down = exp2(-falloff * apart * apart).xxyy;
        sums[0] += (across[0] * lumas[y].x + across[1] * lumas[y].y + across[2] * lumas[y].z).xyxy * down;
        sums[1] += (across[0] + across[1] + across[2]).xyxy * down;
    }
    return sums;
}
