// A probe takes every surface for a diffuse one, which suits metals too.

#include "lib/material.glsl"
#include "gi/probes/sample.glsl"

layout(location = 4) in vec3 v_from_probe;
layout(location = 0) out uvec4 out_sample;

void main() {
    vec3 normal = safe_normalize(cross(safe_normalize(dFdy(v_from_probe)), safe_normalize(dFdx(v_from_probe))));
    vec4 base = base_color();
    vec3 emission = unpack_rgb(MATERIAL.emissive_nits);
#if EMISSIVE_MAP
    emission *= sample_map(EMISSIVE).rgb;
#endif
#if GEAR
    emission *= gear().emission;
#endif
    emission += base.rgb * MATERIAL.traits.glow_nits;
    if (bool(ALPHA_MASK) && base.a < alpha_cutoff()) {
        discard;
    }
    out_sample = pack_sample(bool(UNLIT) ? vec3(0.0) : base.rgb, normal, bool(UNLIT) ? base.rgb : emission, length(v_from_probe));
}
