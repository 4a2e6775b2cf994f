// The environment, the dynamic sky or the painted one, wherever the prepass left the far plane.

#include "atmosphere/fog.glsl"
#include "atmosphere/sky.glsl"
#include "lib/packing.glsl"

layout(location = 0) out vec4 out_color;

// Both are drawn larger than they are, as every painter does.
const float DISC_RADIANS = 0.012;

float disc(vec3 way, vec3 center) {
    return smoothstep(0.0, 0.15, 1.0 - distance(way, center) / DISC_RADIANS);
}

float stars(vec3 way) {
    vec2 place = to_octahedral(way.xzy) * 150.0;
    uint state = hash(ivec2(floor(place)), 1u);
    vec2 star = vec2(random(state), random(state)) * 0.5 + 0.25;
    return pow(max(random(state), 1e-3), 24.0) * smoothstep(0.0, 0.16, 0.16 - distance(fract(place), star)) * saturate(way.y * 4.0);
}

void main() {
    vec3 near = offset_at(vec3(gl_FragCoord.xy, 1.0));
    vec3 way = -to_eye_from(near);
#if DYNAMIC
    vec3 beyond = params.sky.sun_disc * disc(way, params.sky.to_sun) + params.sky.moon * 1.5 * disc(way, params.sky.to_moon);
    beyond = beyond * saturate(way.y * 200.0) + params.sky.moon * stars(way);
    vec3 nits = sky_radiance(params.sky, params.clear, way, beyond) * params.unit_nits;
#elif BLACK
    vec3 nits = vec3(0.0);
#else
    vec3 nits = textureLod(TEXTURE(params.panorama), equirectangular_uv(way) + vec2(params.turn, 0.0), 0.0).rgb * params.unit_nits;
#endif
#if FOG
    nits = fogged_sky(nits, way);
#endif
#if SHAFTS
    nits += texelFetch(sampled_2d[params.shafts], THIS_PIXEL, 0).rgb / max(params.view.exposure, 1e-30);
#endif
#if FOG
    nits = through_media(nits, params.view.clip_from_offset * vec4(near, 1.0), 1e15, vec3(1.0));
#endif
    out_color = vec4(min(nits * params.view.exposure, MAX_HALF), 1.0);
}
