// What skin and anisotropy need of a pixel beside its `Inputs`. The G-buffer stores these.

#if ANISOTROPIC_LOBE
// The direction in which it is rougher, and by how much.
vec4 anisotropy_at(vec3 normal) {
    vec3 texel = lobe_map(ANISOTROPY_SLOT).rgb;
    vec2 own = has_map(ANISOTROPY_SLOT) ? texel.xy * 2.0 - 1.0 : vec2(1.0, 0.0);
    vec2 turn = LOBE_AMOUNT > 0.0 ? LOBES.anisotropy_direction : vec2(1.0, 0.0);
    vec3 tangent = FROM_LOBE_SPACE(vec3(mat2(turn, -turn.y, turn.x) * own, 0.0), normal);
    return vec4(safe_normalize(tangent - normal * dot(tangent, normal)), LOBES.anisotropy * texel.b * LOBE_AMOUNT);
}
#endif

#if SKIN
// As a fraction of its material's.
float skin_thickness() {
    return lobe_map(THICKNESS_SLOT).g;
}
#endif
