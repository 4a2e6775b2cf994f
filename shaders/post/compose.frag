// The end of the frame: the sharpened scene, the 2D layer and the UI. What a frame has of them is a uniform branch.

#include "lib/images.glsl"
#include "post/finish.glsl"

layout(location = 0) out vec4 out_color;

vec4 at(uint image, int x, int y) {
    return textureLod(sampled_2d[image], (gl_FragCoord.xy + vec2(x, y)) * params.pixel_uv, 0.0);
}

vec4 scene() {
    vec4 color = at(params.signal, 0, 0);
#if SHARPENS
    vec3 minimum = color.rgb;
    vec3 maximum = color.rgb;
    vec3 detail = vec3(0.0);
    [[unroll]] for (int tap = 0; tap < 4; tap++) {
        vec3 other = at(params.signal, tap < 2 ? 2 * tap - 1 : 0, tap < 2 ? 0 : 2 * tap - 5).rgb;
        minimum = min(minimum, other);
        maximum = max(maximum, other);
        detail += color.rgb - other;
    }
    // It overshoots its neighbours by a little at most, so an edge gets no halo.
    vec3 range = maximum - minimum;
    color.rgb = clamp(color.rgb + detail * (0.5 * params.sharpening * (1.0 - max_of(range))), minimum - 0.1 * range, maximum + 0.1 * range);
    color.rgb = clamp(color.rgb, 0.0, color.a);
#endif
    return color;
}

void main() {
    vec4 color = params.has_scene != 0u ? scene() : vec4(0.0);
    vec4 cover = vec4(0.0, 0.0, 0.0, params.fade);
    if (params.sprite_fraction > 0.0) {
        vec4 sprites = at(params.sprites, 0, 0) * params.sprite_fraction;
        cover = vec4(sprites.rgb, max(sprites.a, params.fade));
    }
    if (params.has_ui != 0u) {
        vec4 ui = at(params.ui, 0, 0);
        cover = ui + cover * (1.0 - ui.a);
    }
#if HDR
    // In sRGB's encoding, which goes on above paper white, so that a panel is as dense as on any other display.
    if (cover != vec4(0.0)) {
        vec3 under = encode_srgb(decode_pq(color.rgb) / params.paper_white_nits) * (1.0 - cover.a);
        color.rgb = encode_pq(decode_srgb(encode_srgb(decode_srgb(cover.rgb) * TO_BT2020) + under) * params.paper_white_nits);
    }
    color.a = 1.0;
#else
    color = cover + color * (1.0 - cover.a);
#endif
    out_color = finished(color, params.finish);
}
