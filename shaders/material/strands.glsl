// Hair's alpha test. Its mips hold the fraction of each texel that strands cover, which a fixed cutoff would turn into a bald patch
// or a helmet. So the cutoff is spread evenly from 0 to 1, over streaks that are a pixel wide and are fixed to the surface.

#if BASE_COLOR_MAP
const float STREAK_PX = 16.0;

float strand_cutoff() {
    vec2 uv = UV_OF(MATERIAL, BASE_COLOR);
    vec2 dx = dFdx(uv);
    vec2 dy = dFdy(uv);
    vec2 pixel = max(sqrt(dx * dx + dy * dy), 1e-9);
    vec2 place = uv * exp2(-round(log2(pixel * vec2(1.0, STREAK_PX))));
    // Irrational shares of 2^32 spread evenly over any run of streaks, and stagger their ends.
    uint streak = uint(int(floor(place.x)));
    uint piece = uint(int(floor(place.y + float(streak * 0xC13FA9A9u) * exp2(-32.0))));
    float cutoff = float(0x80000000u + streak * 0x9E3779B9u + piece * 0x6A09E667u) * exp2(-32.0);
    // From close by, each strand has its own clean edge.
    float texels = pixel.x * float(textureSize(TEXTURE(MATERIAL.maps[BASE_COLOR]), 0).x);
    return mix(0.5, cutoff, 0.998 * saturate(4.0 * texels - 1.0));
}
#endif
