// A particle. Its corners have had all but the ambient light.

#define INDIRECT_VOLUME 1
#include "transparency/layer.glsl"
#include "atmosphere/fog.glsl"
#include "gi/probes/lookup.glsl"
#define VARYING in
#include "particles/card.glsl"

layout(early_fragment_tests) in;

void main() {
    keep_own_side();
    vec4 texel = vec4(1.0);
    if (v_material.x != NO_MAP) {
        texel = texture(DIVERGENT_TEXTURE(v_material.x), v_uvs.xy);
        if (v_shares.x > 0.0) {
            texel = mix(texel, texture(DIVERGENT_TEXTURE(v_material.x), v_uvs.zw), v_shares.x);
        }
    }
    vec3 offset = offset_at(gl_FragCoord.xyz);
    vec3 nits = v_color.rgb;
    if ((params.light.ambient.unit_nits > 0.0 || params.light.indirect.has_volume != 0u) && max_of(v_albedo) > 0.0) {
        vec4 local = bool(PROBES) ? diffuse_probes(offset, normalize(v_normal)) : indirect_light(offset, v_normal);
        nits += v_albedo * (local.rgb + sky_diffuse(v_normal) * (local.a * params.light.ambient.unit_nits));
    }
    uint blending = v_material.y;
    nits *= texel.rgb * (blending == OVER || blending == ADD_BY_ALPHA || blending == PANE ? texel.a : 1.0);
    float alpha = blending == ADD || blending == ADD_BY_ALPHA ? 0.0 : saturate(v_color.a * texel.a);
#if FOG
    nits = fogged(nits, offset, vec3(alpha));
#endif
    vec4 color = vec4(clamp(nits * params.view.exposure, 0.0, MAX_HALF), alpha);
    if (bool(FADES) && v_shares.y > 0.0) {
        color *= saturate(gap_m(offset) / v_shares.y);
    }
    add_layer(color, offset);
}
