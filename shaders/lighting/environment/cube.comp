// Makes one mip of a cube map. The feature says from what, and how it is filtered.

#include "atmosphere/sky.glsl"
#include "lib/images.glsl"
#include "lib/environment.glsl"
#include "lib/sampling.glsl"

vec3 direction_at(vec2 within_texel) {
    return normalize(cube_point(vec2(gl_GlobalInvocationID.xy) + within_texel, gl_GlobalInvocationID.z, params.extent));
}

#if PROJECT
// From the equirectangular image, with enough taps that a small sun cannot fall between them.
vec3 radiance() {
    vec3 sum = vec3(0.0);
    for (uint tap = 0u; tap < params.samples * params.samples; tap++) {
        vec2 within_texel = (vec2(tap % params.samples, tap / params.samples) + 0.5) / float(params.samples);
        vec3 direction = direction_at(within_texel);
        vec3 texel = textureLod(TEXTURE(params.panorama), equirectangular_uv(direction), 0.0).rgb;
        sum += dot(direction, params.without.axis) > params.without.cosine ? min(texel, params.without.ceiling) : texel;
    }
    return sum / float(params.samples * params.samples);
}

#elif DYNAMIC
// Without the sun and the moon, which are lights of their own.
vec3 radiance() {
    return sky_radiance(params.sky, params.source, direction_at(vec2(0.5)), vec3(0.0));
}

#elif SPECULAR
// Convolved with GGX, as seen along the normal. Each sample reads the mip whose texels are as large
// as its fraction of the lobe (Křivánek and Colbert 2008).
vec3 radiance() {
    vec3 normal = direction_at(vec2(0.5));
    vec3 tangent = normalize(cross(normal, abs(normal.y) < 0.9999 ? vec3(0.0, 1.0, 0.0) : vec3(1.0, 0.0, 0.0)));
    mat3 world_from_lobe = mat3(tangent, cross(normal, tangent), normal);
    float alpha2 = square(square(roughness_of_level(params.level)));
    float texel_solid_angle = 4.0 * PI / (6.0 * square(float(params.source_extent)));
    vec4 sum = vec4(0.0);
    for (uint i = 0u; i < params.samples; i++) {
        vec3 halfway = sample_ggx(hammersley(i, params.samples), alpha2);
        vec3 to_light = reflect(vec3(0.0, 0.0, -1.0), halfway);
        if (to_light.z > 0.0) {
            float solid_angle = 4.0 / (float(params.samples) * ggx_distribution(halfway.z, alpha2));
            float mip = 0.5 * log2(solid_angle / texel_solid_angle) + 0.5;
            sum += vec4(textureLod(sampled_cube[params.source], world_from_lobe * to_light, mip).rgb, 1.0) * to_light.z;
        }
    }
    return sum.rgb / sum.w;
}

#elif DIFFUSE
// The cosine-weighted mean of every texel of a small mip. Unlike harmonics, it cannot ring around a sun.
vec3 radiance() {
    vec3 normal = direction_at(vec2(0.5));
    uint extent = params.source_extent;
    vec4 sum = vec4(0.0);
    for (uint face = 0u; face < 6u; face++) {
        for (uint y = 0u; y < extent; y++) {
            for (uint x = 0u; x < extent; x++) {
                vec3 point = cube_point(vec2(x, y) + 0.5, face, extent);
                // The cosine, times a solid angle that falls with the cube of the distance.
                float weight = dot(normal, point) / square(dot(point, point));
                if (weight > 0.0) {
                    sum += vec4(textureLod(sampled_cube[params.source], point, 0.0).rgb, 1.0) * weight;
                }
            }
        }
    }
    return sum.rgb / sum.w;
}

#else
// One bilinear tap, which copies a mip of the same size and averages one of twice the size.
vec3 radiance() {
    return textureLod(sampled_cube[params.source], direction_at(vec2(0.5)), 0.0).rgb;
}
#endif

void main() {
    if (all(lessThan(gl_GlobalInvocationID.xy, uvec2(params.extent)))) {
        imageStore(stored_cube[params.target], ivec3(gl_GlobalInvocationID), vec4(radiance(), 1.0));
    }
}
