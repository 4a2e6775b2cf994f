// Reads the history at the place that a pixel has come from.
//
// Every resampling blurs, and mostly the finest detail that an image can hold. So luma is kept at twice the width and height, as the
// four quarters of each pixel. Chroma, in which the eye sees less detail, is kept for whole pixels.

// Above 0.5, which is Catmull-Rom's spline, these sharpen.
const float LUMA_CUBIC = 0.5;
const float CHROMA_CUBIC = 0.5;
// Keeps reversed depth clear of the denormal half floats.
const float DEPTH_SCALE = 16384.0;

struct History {
    vec4 color;
    // Row by row.
    vec4 quarters;
    // Its luma less the mean of its four neighbours.
    float detail;
    // How many frames it is worth.
    float frames;
    // How much of its luma thin things have given it.
    float thin;
    // The luma that the wide filter has found over the last few frames.
    float wide_luma;
};

// Along one axis, the cubic filters of a pixel's two halves lie within three texels.
struct Footprint {
    float first_texel;
    // For each texel: what its low half gives to the pixel's two halves, and then what its high half does.
    vec4 weights[3];
};

Footprint footprint_at(float place) {
    float start = floor(2.0 * place) - 2.0;
    float t = fract(2.0 * place);
    float s = 1.0 - t;
    vec4 cubic = vec4(0.0, s, t, 0.0) + t * s * (LUMA_CUBIC * vec4(-s, t, s, -t) + vec4(0.0, s - t, t - s, 0.0));
    Footprint footprint;
    footprint.first_texel = floor(0.5 * start);
    bool is_odd = start > 2.0 * footprint.first_texel;
    footprint.weights[0] = is_odd ? vec4(0.0, 0.0, cubic.x, 0.0) : vec4(cubic.x, 0.0, cubic.yx);
    footprint.weights[1] = is_odd ? cubic.yxzy : cubic.zywz;
    footprint.weights[2] = is_odd ? vec4(cubic.wz, 0.0, cubic.w) : vec4(0.0, cubic.w, 0.0, 0.0);
    return footprint;
}

#define PAST(image, pixel) textureLod(sampled_2d[image], (pixel) * params.frame.pixel_uv, 0.0)

vec4 quarters_at(vec2 place) {
    Footprint across = footprint_at(place.x);
    Footprint down = footprint_at(place.y);
    vec4 quarters = vec4(0.0);
    [[unroll]] for (int y = 0; y < 3; y++) {
        vec4 row = vec4(0.0);
        [[unroll]] for (int x = 0; x < 3; x++) {
            vec4 texel = PAST(params.past_quarters, vec2(across.first_texel, down.first_texel) + vec2(x, y) + 0.5);
            row += texel.xxzz * across.weights[x].xyxy + texel.yyww * across.weights[x].zwzw;
        }
        quarters += row.xyxy * down.weights[y].xxyy + row.zwzw * down.weights[y].zzww;
    }
    return quarters;
}

// It is empty for a surface that the last frame did not show.
History history_at(vec2 place, Surface surface) {
    History history = History(vec4(0.0), vec4(0.0), 0.0, 0.0, 0.0, 0.0);
    bool is_within = is_finite(surface.velocity) && place == clamp(place, vec2(0.0), vec2(params.frame.size));
    vec4 state = PAST(params.past_state, is_within ? place : vec2(0.0));
    if (params.has_past == 0u || !is_within || state.z > surface.hidden_beyond * DEPTH_SCALE) {
        return history;
    }
    history.frames = state.x;
    history.thin = state.y;
    history.wide_luma = state.w;
    history.quarters = quarters_at(place);

    // A cubic filter is a bilinear one, less the curvature that that has lost.
    vec4 centre = PAST(params.past_color, place);
    vec4 bend_x = 2.0 * centre - PAST(params.past_color, place - vec2(1.0, 0.0)) - PAST(params.past_color, place + vec2(1.0, 0.0));
    vec4 bend_y = 2.0 * centre - PAST(params.past_color, place - vec2(0.0, 1.0)) - PAST(params.past_color, place + vec2(0.0, 1.0));
    vec2 t = fract(place - 0.5);
    vec2 lost = CHROMA_CUBIC * t * (1.0 - t);
    history.color = with_luma(centre + lost.x * bend_x + lost.y * bend_y, dot(history.quarters, vec4(0.25)));
    history.detail = 0.25 * (bend_x.x + bend_y.x);

    if (params.frame.exposure_ratio != 1.0) {
        vec4 exposed = compress(expand(history.color, MAX_HALF) * vec4(vec3(params.frame.exposure_ratio), 1.0));
        float gain = exposed.x / max(history.color.x, 1e-6);
        history.color = exposed;
        history.quarters *= gain;
        history.detail *= gain;
        history.thin *= gain;
        history.wide_luma *= gain;
    }
    return history;
}

void store_history(ivec2 pixel, History history, Surface surface) {
    imageStore(stored_2d[params.next_color], pixel, rounded_to_half(history.color));
    imageStore(stored_2d[params.next_quarters], pixel, rounded_to_half(history.quarters));
    imageStore(stored_2d[params.next_state], pixel, vec4(history.frames, history.thin, surface.farthest * DEPTH_SCALE, history.wide_luma));
}
