// Follows each edge to its ends, and finds how much of the two pixels beside it the true line cuts off.
//
// The result is what this pixel takes from the one above, what that takes from this, and then the same for the left.

#include "lib/images.glsl"
#include "lib/math.glsl"

layout(location = 0) out vec4 out_weights;

const int LONGEST_LINE = 32;
const int LONGEST_DIAGONAL = 12;
// What is left of the blend at a true corner.
const float CORNER_ROUNDING = 0.25;

bool has(uint edge, ivec2 pixel) {
    return (textureLod(sampled_uint[params.edges], (vec2(pixel) + 0.5) * params.pixel_uv, 0.0).r & edge) != 0u;
}

// One end of a line.
struct End {
    // The pixels between it and this one.
    int reach;
    // Whether an edge crosses there on this pixel's side, and on the other.
    bvec2 crossing;
};

// `way` is 1 or -1 along the line. One gather has two steps of it, on both sides.
End follow(ivec2 pixel, ivec2 along, int way) {
    uint line = along.x == 1 ? TOP_EDGE : LEFT_EDGE;
    uint cross = line ^ (TOP_EDGE | LEFT_EDGE);
    [[dont_unroll]] for (int steps = max(way, 0); steps < LONGEST_LINE; steps += 2) {
        ivec2 corner = pixel + along * (way * steps + max(way, 0));
        uvec4 block = textureGather(sampled_uint[params.edges], vec2(corner) * params.pixel_uv);
        block = along.x == 1 ? block.xwyz : block.zwyx;
        block = way > 0 ? block : block.zwxy;
        [[unroll]] for (int next = 0; next < 2; next++) {
            uvec2 pair = next == 0 ? block.xy : block.zw;
            bvec2 crossing = notEqual(pair & cross, uvec2(0u));
            bool goes_on = (pair.x & line) != 0u;
            // A pixel's crossing edge is on its near side going forward, and on its far side going back.
            if (way > 0 ? any(crossing) || !goes_on : !goes_on) {
                return End(steps + next - 1, way > 0 ? crossing : bvec2(false));
            }
            if (any(crossing)) {
                return End(steps + next, crossing);
            }
        }
    }
    return End(LONGEST_LINE, bvec2(false));
}

// The area over one pixel of a wedge that is 1 high at an end of the line, and comes to nothing `span` from there.
float wedge(float reach, float span) {
    vec2 x = min(reach + vec2(0.0, 1.0), span);
    x -= x * x / (2.0 * span);
    return x.y - x.x;
}

vec2 straight_areas(ivec2 pixel, ivec2 along) {
    End ends[] = {follow(pixel, along, -1), follow(pixel, along, 1)};
    vec2 reach = vec2(ends[0].reach, ends[1].reach);
    // The line's ends are halfway up the crossing edges, toward this pixel. Where one has both, the line is taken to go straight on.
    vec2 heights = 0.5 * (vec2(ends[0].crossing.x, ends[1].crossing.x) - vec2(ends[0].crossing.y, ends[1].crossing.y));
    heights -= heights.yx * vec2(all(ends[0].crossing), all(ends[1].crossing));
    vec2 rounding = vec2(1.0);
    [[unroll]] for (int end = 0; end < 2; end++) {
        ivec2 beyond = pixel + along * (end == 0 ? -ends[0].reach : ends[1].reach + 1) + along.yx * (heights[end] > 0.0 ? 1 : -2);
        rounding[end] = has(along.x == 1 ? LEFT_EDGE : TOP_EDGE, beyond) ? CORNER_ROUNDING : 1.0;
    }
    heights += abs(sign(heights)) * dot(params.jitter, vec2(along.yx));
    float size = reach.x + reach.y + 1.0;
    vec2 spans = size * (heights.x * heights.y < 0.0 ? abs(heights) / abs(heights.x - heights.y) : vec2(0.5));
    vec2 areas = heights * rounding * vec2(wedge(reach.x, spans.x), wedge(reach.y, spans.y));
    return vec2(dot(max(areas, 0.0), vec2(1.0)), dot(max(-areas, 0.0), vec2(1.0)));
}

// `rise` is 1 for stairs that go up to the right, and -1 for those that go up to the left.
bool has_riser(ivec2 pixel, int rise) {
    return has(LEFT_EDGE, pixel + ivec2(rise < 0, 0));
}

bool is_stair(ivec2 pixel, int rise) {
    return has(TOP_EDGE, pixel) && has_riser(pixel, rise);
}

// How far this pixel's centre is under a diagonal, where 1 is a stair's height. It is negative if there is no diagonal.
float under_diagonal(ivec2 pixel, int rise) {
    if (!is_stair(pixel, rise)) {
        return -1.0;
    }
    ivec2 up = ivec2(rise, -1);
    ivec2 stairs = ivec2(0);
    [[unroll]] for (int end = 0; end < 2; end++) {
        [[dont_unroll]] while (stairs[end] < LONGEST_DIAGONAL && is_stair(pixel + up * (stairs[end] + 1) * (1 - 2 * end), rise)) {
            stairs[end]++;
        }
    }
    if (stairs.x + stairs.y < 2) {
        return -1.0;
    }
    // A run ends in a wider or a higher stair, where the line passes through the centre of a pixel.
    ivec2 top = pixel + up * stairs.x;
    ivec2 bottom = pixel - up * stairs.y;
    float at_top = 0.5 * (1.0 + float(has_riser(top + up, rise)) - float(has(TOP_EDGE, top + ivec2(rise, 0))));
    float at_bottom = 0.5 * (1.0 + float(has(TOP_EDGE, bottom - up)) - float(has_riser(bottom + ivec2(0, 1), rise)));
    float under = mix(at_top, at_bottom, (float(stairs.x) + 0.5) / float(stairs.x + stairs.y + 1));
    return saturate(under - dot(params.jitter, vec2(rise, 1.0)));
}

void main() {
    ivec2 pixel = THIS_PIXEL;
    uint edges = texelFetch(sampled_uint[params.edges], pixel, 0).r;
    vec4 weights = vec4(0.0);
    // A diagonal is blended through its treads alone, so the third round only asks whether the left edge is a riser.
    [[dont_unroll]] for (int round = 0; round < 3 && edges != 0u; round++) {
        float under = under_diagonal(pixel - ivec2(round / 2, 0), round == 0 ? 1 : -1);
        if (under >= 0.0) {
            weights.xy = round < 2 ? 0.5 * vec2(square(1.0 - under), square(under)) : weights.xy;
            edges &= ~((round < 2 ? TOP_EDGE : 0u) | (round != 1 ? LEFT_EDGE : 0u));
        }
    }
    [[dont_unroll]] while (edges != 0u) {
        bool is_top = 1u << take_bit(edges) == TOP_EDGE;
        vec2 areas = straight_areas(pixel, ivec2(is_top, !is_top));
        weights = is_top ? vec4(areas, weights.zw) : vec4(weights.xy, areas);
    }
    out_weights = weights * params.strength;
}
