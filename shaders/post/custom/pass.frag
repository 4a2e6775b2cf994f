// What a custom pass can call.

#include "lib/images.glsl"
#include "lib/view.glsl"

layout(location = 0) out vec4 out_color;

vec4 picture(vec2 uv) {
    return textureLod(sampled_2d[params.picture], uv, 0.0);
}

vec4 previous(vec2 uv) {
    return textureLod(sampled_2d[params.previous], uv, 0.0);
}

vec4 pass_map(vec2 uv) {
    return texture(TEXTURE(params.map), uv);
}

vec4 pass_map(vec2 uv, float mip) {
    return textureLod(TEXTURE(params.map), uv, mip);
}

vec4 pass_texel(ivec2 texel) {
    return texelFetch(TEXTURE(params.map), clamp(texel, ivec2(0), textureSize(TEXTURE(params.map), 0) - 1), 0);
}

uint value_count() {
    return params.value_count;
}

vec4 value(uint index) {
    return index < params.value_count ? params.values.at[index] : vec4(0.0);
}

float time_s() {
    return params.time_s;
}

float exposure() {
    return params.view.exposure;
}

vec2 pixel_uv() {
    return params.pixel_uv;
}

vec3 eye() {
    return params.view.eye;
}

// Where there is no surface, it is very far away.
vec3 position_at(vec2 uv) {
    float depth = textureLod(sampled_2d[params.depth], uv, 0.0).r;
    return params.view.eye + offset_at(vec3(uv * vec2(textureSize(sampled_2d[params.depth], 0)), max(depth, 1e-12)));
}

#include "post/custom/paint.glsl"

void main() {
    out_color = paint(gl_FragCoord.xy * params.pixel_uv);
}
