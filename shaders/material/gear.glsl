// The other side of `Gear::pack`. The map takes the place of that of metalness and roughness.

struct Gear {
    float occlusion;
    float smoothness;
    float alpha;
    float emission;
    float metalness;
    bool is_dyed;
    float wear;
};

Gear gear() {
    vec4 texel = sample_map(METALLIC_ROUGHNESS);
    vec2 steps = texel.ba * 255.0;
    vec2 low = saturate(steps / GEAR_LOW);
    vec2 start = vec2(GEAR_HIGH, GEAR_WEAR);
    vec2 high = saturate((steps - start) / (255.0 - start));
    return Gear(texel.r, texel.g, low.x, high.x, low.y, steps.y > GEAR_HIGH - 0.5, high.y);
}
