#ifndef TERRAIN_SURFACE_GLSL
#define TERRAIN_SURFACE_GLSL

// The material of one point of the terrain.
struct TerrainSurface {
    vec3 albedo;
    vec3 normal;
    float roughness;
    float occlusion;
    float wetness;
    // Metalness, fuzz less iridescence, translucency and glow.
    vec4 extras;
    // Of the paints that lend their lobes.
    vec4 lobe_weights;
};

// A page holds a glow of up to this many stops over 1 nit.
const float GLOW_STOPS = 16.0;

vec4 encode_extras(vec4 extras) {
    return vec4(extras.x, (extras.y * 127.0 + 128.0) / 255.0, extras.z, sqrt(log2(1.0 + extras.w) / GLOW_STOPS));
}

vec4 decode_extras(vec4 texel) {
    return vec4(texel.x, (texel.y * 255.0 - 128.0) / 127.0, texel.z, exp2(texel.w * texel.w * GLOW_STOPS) - 1.0);
}

// A pixel's footprint is an ellipse. Its width chooses the detail, unless anisotropy cannot cover its length.
float footprint_width(vec2 dx, vec2 dy, float anisotropy) {
    float area = abs(dx.x * dy.y - dx.y * dy.x);
    float sum = dot(dx, dx) + dot(dy, dy);
    float major = sqrt(0.5 * (sum + sqrt(max(sum * sum - 4.0 * area * area, 0.0))));
    return max(area / max(major, 1e-12), major / anisotropy);
}

#endif
