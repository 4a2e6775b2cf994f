// Finds each texel's surface, and what earlier frames have gathered for it.

#include "lib/view.glsl"
#include "gi/gather/texel.glsl"
#include "gi/gather/dither.glsl"

// In widths of a texel, how far a surface may be from where it was. Velocity has no depth, so for what moves by itself it is the second.
const vec2 TOLERANCE = vec2(1.0, 8.0);
// A surface that bends by less than this counts as flat.
const float FLAT = 0.06;

int half_texel() {
    return clamp(int(0.5 * GATHER.pixels_per_texel.y + 0.5), 1, MAX_SHIFT);
}

float depth_at(ivec2 pixel) {
    return fetch(params.depth, clamp(pixel, ivec2(0), textureSize(sampled_2d[params.depth], 0) - 1)).r;
}

// Depth's change to the next pixel, from the side on which it runs straighter over a texel. And how far it bends there, in widths of one.
// A wire has no such side, and is taken to face the eye.
vec2 slope_along(ivec2 pixel, ivec2 axis, float depth) {
    axis *= half_texel();
    vec2 near = vec2(depth_at(pixel + axis), depth_at(pixel - axis));
    vec2 bend = abs(2.0 * near - depth - vec2(depth_at(pixel + 2 * axis), depth_at(pixel - 2 * axis)));
    bool has_room = all(lessThan(pixel + 2 * axis, textureSize(sampled_2d[params.depth], 0)));
    bool goes_on = (bend.x < bend.y && has_room) || any(lessThan(pixel - 2 * axis, ivec2(0)));
    float slope = goes_on ? near.x - depth : depth - near.y;
    float width = abs(GATHER.depth_per_texel.x + GATHER.depth_per_texel.y * depth) + 1e-20;
    slope = min(depth - near.x, depth - near.y) > 4.0 * width ? 0.0 : slope;
    return vec2(slope / float(half_texel()), (goes_on ? bend.x : bend.y) / (width + abs(slope)));
}

// Its central pixel, unless that is in a groove or on a ledge and one of its corners is not. What is thinner than a texel would be
// found by some and missed by others, and show as dashes.
ivec2 choose_pixel(ivec2 texel, out vec2 slopes) {
    ivec2 chosen = pixel_of(texel);
    float least = 1e30;
    slopes = vec2(0.0);
    FOR(int tap = -1, tap < 4 && least > FLAT, tap++,
        ivec2 pixel = pixel_of(texel) + (tap < 0 ? ivec2(0) : (2 * ivec2(tap % 2, tap / 2) - 1) * half_texel());
        pixel = clamp(pixel, ivec2(0), textureSize(sampled_2d[params.depth], 0) - 1);
        float depth = depth_at(pixel);
        vec4 found = vec4(slope_along(pixel, ivec2(1, 0), depth), slope_along(pixel, ivec2(0, 1), depth));
        float bend = max(found.y, found.w) * (tap < 0 ? 1.0 : 2.0);
        if (is_surface(depth) && bend < least) {
            chosen = pixel;
            slopes = found.xz;
            least = bend;
        })
    return chosen;
}

vec3 tangent(vec3 point, vec3 step) {
    return safe_normalize(offset_at(vec3(point.xy + step.xy, max(point.z + step.z, 0.5 * point.z))) - offset_at(point));
}

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    if (!is_in_grid(texel)) {
        return;
    }
    vec2 slopes;
    ivec2 pixel;
    if (params.has_dither == 0u || !choose_layer(texel, pixel, slopes)) {
        pixel = choose_pixel(texel, slopes);
    }
    vec3 point = vec3(vec2(pixel) + 0.5, depth_at(pixel));
    vec4 guide = vec4(0.0, 0.0, 0.0, -1.0);
    vec4 light = vec4(0.0, 0.0, 0.0, 1.0);
    vec4 lean = vec4(0.0);
    vec4 state = vec4(0.0);
    if (is_surface(point.z)) {
        vec3 normal = safe_normalize(cross(tangent(point, vec3(0.0, 1.0, slopes.y)), tangent(point, vec3(1.0, 0.0, slopes.x))));
        vec2 to_center = (vec2(texel) + 0.5) * GATHER.pixels_per_texel - point.xy;
        guide = vec4(point.z + dot(slopes, to_center), slopes * GATHER.pixels_per_texel, pack_normal(normal));

        vec4 clip = params.before_from_pixel * vec4(point, 1.0);
        if (params.has_past != 0u && clip.w > 0.0) {
            vec2 size = vec2(textureSize(sampled_2d[params.past_guide], 0));
            vec2 render_size = vec2(GATHER.size) * GATHER.pixels_per_texel;
            vec2 moved = point.xy + params.jitter - (clip.xy / clip.w * 0.5 + 0.5) * render_size;
            float tolerance = TOLERANCE.x;
            if (params.has_velocity != 0u) {
                vec2 velocity = fetch(params.velocity, pixel).xy;
                tolerance = distance(velocity, moved) > 0.05 + 0.002 * length(moved) ? TOLERANCE.y : tolerance;
                moved = velocity;
            }
            vec2 place = clamp(((vec2(texel) + 0.5) / vec2(GATHER.size) - moved / render_size) * size - 0.5, -size, 2.0 * size);
            vec2 inside = clamp(place, vec2(0.0), size - 1.0);
            vec4 past_light = vec4(0.0);
            float total = 0.0;
            [[dont_unroll]] for (int tap = 0; tap < 4; tap++) {
                ivec2 past = min(ivec2(inside) + ivec2(tap % 2, tap / 2), ivec2(size) - 1);
                vec4 past_guide = fetch(params.past_guide, past);
                vec2 shares = max(1.0 - abs(vec2(past) - inside), 1e-3);
                float apart = plane_distance(past_guide, place - vec2(past) - to_center / GATHER.pixels_per_texel, clip.z / clip.w);
                float weight = past_guide.w < 0.0 ? 0.0 : falloff(apart / tolerance) * saturate(0.5 + dot(normal, normal_in(past_guide)));
                weight *= shares.x * shares.y;
                past_light += fetch(params.past_light, past) * weight;
                lean += fetch(params.past_lean, past) * weight;
                state += fetch(params.past_state, past) * weight;
                total += weight;
            }
            // What comes in at the picture's edge starts from its neighbour.
            float trust = saturate(4.0 * total) / (1.0 + square(distance(place, inside)));
            light = total > 1e-6 ? past_light / total : light;
            lean /= max(total, 1e-6);
            state /= max(total, 1e-6);
            state.x *= trust;
            lean.w /= max(trust, 0.05);
        }
    }
    imageStore(stored_2d[params.guide], texel, guide);
    imageStore(stored_2d[params.light], texel, light);
    imageStore(stored_2d[params.lean], texel, lean);
    imageStore(stored_2d[params.state], texel, vec4(state.xyz, pack_shift(pixel - pixel_of(texel))));
}
