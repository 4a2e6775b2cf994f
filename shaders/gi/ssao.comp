// Finds what blocks a pixel's hemisphere, in a few slices through the eye's ray.
//
// A slice's half circle is 32 sectors, evenly spaced in the sine of the angle from the normal, so each has the same cosine weight.

#include "lib/images.glsl"
#include "lib/view.glsl"

// Depth shows only the front of things. Each is taken to be this many times as thick as it is far to the side.
const float THICKNESS = 2.0;
// The slope above the tangent plane below which nothing counts, since neither it nor depth is exact.
const float MIN_SLOPE = 0.03;
// The sectors that share one look at the environment, and the mip that is about as wide as they are.
const uint GROUP_SECTORS = 4u;
const float GROUP_MIP = 2.5;

// The sky is at 0, and what the UI hides at 1.
bool is_surface(float depth) {
    return depth > 0.0 && depth < 1.0;
}

float depth_at(ivec2 texel) {
    return texelFetch(sampled_2d[params.depths], clamp(texel, ivec2(0), params.size - 1), 0).r;
}

vec3 point_at(ivec2 texel, float depth) {
    return offset_at(vec3(vec2(texel * params.stride) + 0.5, depth));
}

// Along the surface, from the side on which depth runs straighter, so that an edge does not bend it.
vec3 tangent_along(ivec2 texel, ivec2 axis, float depth, vec3 point) {
    vec2 near = vec2(depth_at(texel + axis), depth_at(texel - axis));
    vec2 bend = abs(2.0 * near - depth - vec2(depth_at(texel + 2 * axis), depth_at(texel - 2 * axis)));
    bool has_room = all(lessThan(texel + 2 * axis, params.size));
    bool goes_on = (bend.x < bend.y && has_room) || any(lessThan(texel - 2 * axis, ivec2(0)));
    float slope = goes_on ? near.x - depth : depth - near.y;
    return safe_normalize(point_at(texel + axis, max(depth + slope, 0.5 * depth)) - point);
}

// Each of 4 x 4 pixels has its own turn and its own offset, and the filter's width averages them all.
vec2 pattern(ivec2 texel) {
    uvec2 cell = uvec2(texel) & 3u;
    vec2 own = (vec2((cell.x + cell.y) % 4u * 4u + cell.x, (cell.y - cell.x) % 4u * 4u + cell.y) + 0.5) / 16.0;
    return fract(own + vec2(0.618034, 0.414214) * float(params.turn & 1023u));
}

struct Slice {
    // Square to the eye's ray.
    vec3 aside;
    // The normal's part that is in the slice, and the surface's direction in it, both of unit length.
    vec3 up;
    vec3 along;
    // The length that the first had.
    float weight;
};

// The sector that a point lies in, counted toward `side`. What is under the surface is in the last.
float sector_of(vec2 along_and_height, float side) {
    float sine = along_and_height.y > 0.0 ? along_and_height.x * inversesqrt(dot(along_and_height, along_and_height)) : side;
    return sine * 16.0 + 16.0;
}

// The radiance from blocked sectors, with their weights.
vec3 bounce = vec3(0.0);

// The cosine and the solid angle of a sector. Slices crowd together toward the eye's ray.
float weight_of(Slice slice, float sector, out vec3 direction) {
    float sine = sector / 16.0 - 1.0;
    direction = slice.along * sine + slice.up * sqrt(saturate(1.0 - sine * sine));
    return slice.weight * abs(dot(direction, slice.aside));
}

uint blocked_sectors(ivec2 texel, vec3 point, vec3 normal, vec3 to_eye, Slice slice, float jitter) {
    vec4 here = params.view.clip_from_offset * vec4(point, 1.0);
    vec4 change = params.view.clip_from_offset * vec4(slice.aside, 0.0);
    vec2 way = safe_normalize(vec3((change.xy - here.xy * (change.w / here.w)) * vec2(params.size), 0.0)).xy;
    vec2 backward = -vec2(dot(to_eye, slice.along), dot(to_eye, slice.up)) * THICKNESS;
    uint blocked = 0u;
    [[dont_unroll]] for (uint tap = 0u; tap < 2u * params.steps; tap++) {
        float side = tap % 2u == 0u ? 1.0 : -1.0;
        float reach = 1.0 + square((float(tap / 2u) + jitter) / float(params.steps)) * params.radius_texels;
        int mip = clamp(findMSB(int(reach)) - 3, 0, params.last_mip);
        ivec2 there = ivec2(floor(vec2(texel) + 0.5 + way * (side * reach))) >> mip;
        float depth = all(lessThan(uvec2(there), uvec2(params.size >> mip))) ? texelFetch(sampled_2d[params.depths], there, mip).r : 0.0;
        if (is_surface(depth)) {
            vec3 apart = point_at(there << mip, depth) - point;
            // Its height is taken from the whole normal, since rounding to a texel moves it out of the slice.
            vec2 front = vec2(dot(apart, slice.along), (dot(apart, normal) - MIN_SLOPE * length(apart)) / slice.weight);
            vec2 ends = vec2(sector_of(front, side), sector_of(front + backward * abs(dot(apart, slice.aside)), side));
            uvec2 sectors = uvec2(vec2(min(ends.x, ends.y), max(ends.x, ends.y)) + 0.5);
            uint before = blocked;
            blocked = bitfieldInsert(blocked, ~0u, int(sectors.x), front.y > 0.0 ? int(sectors.y - sectors.x) : 0);
            if (bool(BOUNCE) && blocked != before) {
                uint fresh = blocked ^ before;
                vec3 direction;
                float weight = weight_of(slice, 0.5 * float(findLSB(fresh) + findMSB(fresh) + 1), direction) * float(bitCount(fresh));
                vec4 seen = texelFetch(sampled_2d[params.picture], ivec2(vec2(there << mip) * params.picture_scale), 0);
                bounce += seen.rgb * (weight / max(seen.a, 0.01));
            }
        }
    }
    return blocked;
}

vec4 occlusion(ivec2 texel, float depth, out vec4 bounced) {
    vec3 point = point_at(texel, depth);
    vec3 to_eye = to_eye_from(point);
    vec3 normal = safe_normalize(cross(tangent_along(texel, ivec2(0, 1), depth, point), tangent_along(texel, ivec2(1, 0), depth, point)));
    vec2 jitter = pattern(texel);

    // Directions with their weights, and then light: what is blocked, and all of it.
    vec4 directions = vec4(0.0, 0.0, 0.0, 1e-12);
    vec2 light = vec2(0.0, 1e-20);
    float all_blocked = 0.0;
    [[dont_unroll]] for (uint index = 0u; index < params.slices; index++) {
        float angle = (float(index) + jitter.x) * PI / float(params.slices);
        vec3 down = normalize(cross(params.view.offset_from_pixel[0].xyz, to_eye));
        Slice slice;
        slice.aside = cos(angle) * cross(to_eye, down) + sin(angle) * down;
        vec2 within = vec2(dot(normal, slice.aside), max(dot(normal, to_eye), 1e-3));
        slice.weight = length(within);
        slice.up = (within.x * slice.aside + within.y * to_eye) / slice.weight;
        slice.along = (within.y * slice.aside - within.x * to_eye) / slice.weight;

        uint blocked = blocked_sectors(texel, point, normal, to_eye, slice, fract(jitter.y + 0.618034 * float(index)));
        [[dont_unroll]] for (uint first = 0u; first < 32u; first += GROUP_SECTORS) {
            vec3 direction;
            float weight = weight_of(slice, float(first) + 0.5 * float(GROUP_SECTORS), direction) * float(GROUP_SECTORS);
            float fraction = float(bitCount(bitfieldExtract(blocked, int(first), int(GROUP_SECTORS)))) / float(GROUP_SECTORS);
            all_blocked += fraction * weight;
            directions += vec4(direction * fraction, 1.0) * weight;
            light += vec2(fraction, 1.0) * (weight * (bool(CONTACT) || params.ambient.has_directions == 0u ? 1.0 : luminance(textureLod(sampled_cube[params.ambient.specular], direction, GROUP_MIP).rgb)));
        }
    }
    bounced = min(vec4(bounce, all_blocked) / directions.w, MAX_HALF);
    return vec4(directions.xyz / directions.w, 1.0 - light.x / light.y);
}

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    if (all(lessThan(texel, params.size))) {
        float depth = depth_at(texel);
        vec4 bounced = vec4(0.0);
        imageStore(stored_2d[params.target], texel, is_surface(depth) ? occlusion(texel, depth, bounced) : vec4(0.0, 0.0, 0.0, 1.0));
#if BOUNCE
        imageStore(stored_2d[params.bounce], texel, bounced);
#endif
    }
}
