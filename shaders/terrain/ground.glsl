#ifndef GROUND_GLSL
#define GROUND_GLSL

// The material of one point of the terrain.
struct Ground {
    vec3 albedo;
    vec3 normal;
    float roughness;
    float occlusion;
};

// A pixel's footprint is an ellipse. Its width chooses the detail, unless anisotropy cannot cover its length.
float footprint_width(vec2 dx, vec2 dy, float anisotropy) {
    float area = abs(dx.x * dy.y - dx.y * dy.x);
    float sum = dot(dx, dx) + dot(dy, dy);
    float major = sqrt(0.5 * (sum + sqrt(max(sum * sum - 4.0 * area * area, 0.0))));
    return max(area / max(major, 1e-12), major / anisotropy);
}

#endif
