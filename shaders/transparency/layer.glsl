// The targets of a transparent draw. It comes first in a shader, since it gives the rest the picture's own pixel coordinates.

#include "lib/images.glsl"
#include "lib/view.glsl"
#include "transparency/opacity.glsl"

// Premultiplied, and with `WEIGHTED` times a weight.
layout(location = 0) out vec4 out_color;
#if WEIGHTED
layout(location = 1) out vec4 out_density;
#endif
#if REDUCED
// The weight in front of the nearest surface under this texel; and of the rest its weight and two moments of its place.
layout(location = 1 + WEIGHTED) out vec4 out_moments;
#endif

vec4 own_coord() {
    return gl_FragCoord;
}
#if REDUCED
#define gl_FragCoord (own_coord() * vec4(params.layer.pixels_per_texel, 1.0, 1.0))
#endif

// The farthest depth under this texel, and with `REDUCED` the nearest.
vec2 depths_behind() {
    return texelFetch(sampled_2d[params.layer.depths], ivec2(own_coord().xy), 0).rg;
}

// A reduced texel takes the nearest of all that it is enlarged over, so that nothing behind the layer bleeds onto its edge.
float peeled_depth() {
    ivec2 last = textureSize(sampled_2d[params.layer.peeled], 0) - 1;
    float depth = texelFetch(sampled_2d[params.layer.peeled], min(ivec2(gl_FragCoord.xy), last), 0).r;
#if REDUCED
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        vec2 pixel = gl_FragCoord.xy + (vec2(corner & 1, corner >> 1) * 2.0 - 1.0) * (params.layer.pixels_per_texel - 0.5);
        depth = max(depth, texelFetch(sampled_2d[params.layer.peeled], clamp(ivec2(pixel), ivec2(0), last), 0).r);
    }
#endif
    return depth;
}

// Leaves out what is on the other side of the peeled layer, which itself counts as in front. Call it first.
void keep_own_side() {
#if WEIGHTED
    // The margin is a few steps of a float, in case the depth that was stored is rounded otherwise.
    if (params.layer.side != EITHER_SIDE && (gl_FragCoord.z < peeled_depth() * (1.0 - 4e-7)) != (params.layer.side == BEHIND)) {
        demote;
    }
#endif
}

// How far the ray goes on to the opaque scene.
float gap_m(vec3 offset) {
    return distance(offset_at(vec3(gl_FragCoord.xy, max(depths_behind().x, 1e-12))), offset);
}

// `color` is exposed and premultiplied.
void add_layer(vec4 color, vec3 offset) {
#if WEIGHTED
    // Light is carried as colour over alpha, so a highlight on clear glass needs a little.
    color.a = max(color.a, min(max_of(color.rgb), 1.0) / 256.0);
    out_density = vec4(density_of(color.a));
    // The weights span what half floats can add up, and fall where a sum of bright layers would overflow.
    float weight = clamp(16.0 * square(params.layer.near_m) / dot(offset, offset), 1.0 / 64.0, 16.0);
    out_color = color * min(weight, 4096.0 / max(max_of(color.rgb), 1.0));
#else
    out_color = color;
#endif
#if REDUCED
    float mass = color.a > 0.0 ? density_of(color.a) : min(max_of(color.rgb), 1.0);
    float place = place_between(depths_behind(), gl_FragCoord.z);
    out_moments = mass * (place >= 1.0 ? vec4(1.0, 0.0, 0.0, 0.0) : vec4(0.0, 1.0, place, place * place));
#endif
}
