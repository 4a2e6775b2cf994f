// The space in which the upscaler averages: exposed radiance under a shoulder, as YCoCg with alpha.
//
// Below the knee it is linear, so a thin thing keeps its mean brightness. Above it a sample counts about as a display would show it
// (Karis 2014), or the edge of a light would never be smooth.

const float KNEE = 0.8;
const float HEADROOM = 0.25;
const float MAX_CHROMA_GAIN = 1.5;

vec4 compress(vec4 color) {
    float peak = max(max_of(color.rgb), KNEE);
    color.rgb *= (KNEE + HEADROOM - HEADROOM * HEADROOM / (peak - KNEE + HEADROOM)) / peak;
    float magenta = 0.25 * (color.r + color.b);
    return vec4(0.5 * color.g + magenta, 0.5 * (color.r - color.b), 0.5 * color.g - magenta, color.a);
}

// The curve has a pole just above any bright colour, so the least sharpening could make a flash of it. No channel passes `most`.
vec4 expand(vec4 color, float most) {
    color.rgb = max(vec3(color.x + color.y - color.z, color.x + color.z, color.x - color.y - color.z), 0.0);
    float peak = max(max_of(color.rgb), KNEE);
    color.rgb *= min(KNEE - HEADROOM + HEADROOM * HEADROOM / max(KNEE + HEADROOM - peak, 1e-6), most) / peak;
    return vec4(color.rgb, saturate(color.a));
}

// Most of a texture's detail is in its brightness alone, so chroma that is scaled with luma is as sharp as that.
vec4 with_luma(vec4 color, float luma) {
    return vec4(luma, color.yz * clamp(luma / max(color.x, 1e-6), 1.0 / MAX_CHROMA_GAIN, MAX_CHROMA_GAIN), color.a);
}

// A device may store half floats by cutting bits off, which would darken a history a little in every frame.
vec4 rounded_to_half(vec4 value) {
    return uintBitsToFloat(floatBitsToUint(value) + 0x1000u & 0xFFFFE000u);
}
