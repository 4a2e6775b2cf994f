// A particle. Its corners have had all but the ambient light.

#define INDIRECT_VOLUME 1
#include "transparency/layer.glsl"
#include "atmosphere/fog.glsl"
#include "gi/probes/lookup.glsl"
#include "material/roofs.glsl"
#define VARYING in
#include "particles/card.glsl"

#if CUSTOM
#include "particles/hook.glsl"
#endif

layout(early_fragment_tests) in;

vec4 picture_at(vec2 uv, vec2 within) {
    return texture(DIVERGENT_TEXTURE(v_material.x), uv) * float(max(abs(within.x), abs(within.y)) <= 1.001);
}

void main() {
    keep_own_side();
    uint blending = v_material.y;
    bool goes_by_alpha = blending == OVER || blending == ADD_BY_ALPHA || blending == PANE;
    vec4 texel = vec4(1.0);
    if (v_material.x != NO_MAP) {
        texel = picture_at(v_uvs.xy, v_within.xy);
        if (v_shares.x > 0.0) {
            // Where alpha is to multiply the colour, a clear picture has no say in that.
            vec4 next = picture_at(v_uvs.zw, v_within.zw);
            float alpha = mix(texel.a, next.a, v_shares.x);
            texel = vec4(mix(texel.rgb, next.rgb, goes_by_alpha ? v_shares.x * next.a / max(alpha, 1e-6) : v_shares.x), alpha);
        }
    }
    vec3 offset = offset_at(gl_FragCoord.xyz);
    vec3 nits = v_color.rgb;
    if ((params.light.ambient.unit_nits > 0.0 || params.light.indirect.has_volume != 0u) && max_of(v_albedo) > 0.0) {
        vec4 local = bool(PROBES) ? diffuse_probes(offset, normalize(v_normal)) : indirect_light(offset, v_normal);
        nits += v_albedo * (local.rgb + sky_diffuse(v_normal) * (local.a * params.light.ambient.unit_nits));
    }
#if CUSTOM
    vec3 emission = run_particle_hook(texel, offset);
    nits = nits * texel.rgb + emission * v_color.a;
#else
    nits *= texel.rgb;
#endif
    nits *= goes_by_alpha ? texel.a : 1.0;
    float alpha = blending == ADD || blending == ADD_BY_ALPHA ? 0.0 : saturate(v_color.a * texel.a);
#if FOG
    nits = fogged(nits, offset, vec3(alpha));
#endif
    vec4 color = vec4(clamp(nits * params.view.exposure, 0.0, MAX_HALF), alpha);
    if (bool(FADES) && v_shares.y > 0.0) {
        color *= saturate(gap_m(offset) / v_shares.y);
    }
    if (v_material.z != 0u) {
        color *= open_sky_over(offset, vec3(0.0));
    }
    add_layer(color, offset);
}
