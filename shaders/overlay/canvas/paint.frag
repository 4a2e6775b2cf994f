#include "lib/color.glsl"
#include "lib/images.glsl"

layout(location = 0) in vec4 v_position_and_uv;
layout(location = 1) in vec4 v_color;
layout(location = 0) out vec4 out_color;

void main() {
    vec4 color = v_color;
    if (params.has_texture != 0u) {
        vec4 texel = texture(TEXTURE(params.image), v_position_and_uv.zw);
        color *= params.is_linear != 0u ? vec4(encode_srgb(saturate(texel.rgb)), 1.0) * saturate(texel.a) : texel;
    }
    vec2 position = v_position_and_uv.xy;
    out_color = position == clamp(position, params.clip[0], params.clip[1]) ? color : vec4(0.0);
}
