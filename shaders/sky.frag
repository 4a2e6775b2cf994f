// The environment, wherever the prepass left the far plane.

#include "lib/images.glsl"
#include "lib/environment.glsl"
#include "lib/view.glsl"

layout(location = 0) out vec4 out_color;

void main() {
    vec3 direction = -to_eye_from(offset_at(vec3(gl_FragCoord.xy, 1.0)));
    vec3 texel = textureLod(TEXTURE(params.panorama), equirectangular_uv(direction), 0.0).rgb;
    out_color = vec4(min(texel * params.unit_nits * params.view.exposure, MAX_HALF), 1.0);
}
