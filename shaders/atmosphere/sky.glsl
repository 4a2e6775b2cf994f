// The dynamic sky, from the image of its clear air. All is in the sky's own unit.

#include "lib/environment.glsl"
#include "lib/images.glsl"
#include "lib/noise.glsl"

vec3 clear_sky(uint image, vec3 way) {
    return textureLod(sampled_2d[image], vec2(equirectangular_uv(way).x, sqrt(max(way.y, 0.0))), 0.0).rgb;
}

float cloud_density(SkyRow sky, vec2 point, int octaves) {
    float sum = 0.0;
    float amplitude = 0.55;
    [[dont_unroll]] for (int octave = 0; octave < octaves; octave++, amplitude *= 0.52) {
        sum += value_noise(point, uint(octave)) * amplitude;
        point = mat2(1.7, 1.3, -1.3, 1.7) * point + sky.drift * 0.3;
    }
    return max(sum + mix(-0.36, 0.36, sky.clouds), 0.0);
}

// One layer, lit by how much of it lies toward the light. Alpha is its cover.
vec4 clouds(SkyRow sky, uint image, vec3 way) {
    vec2 point = way.xz / (way.y + 0.13) * 1.3 + sky.drift;
    float density = sky.clouds > 0.0 && way.y > 0.0 ? cloud_density(sky, point, 6) : 0.0;
    if (density <= 0.0) {
        return vec4(0.0);
    }
    float before = cloud_density(sky, point + sky.to_cloud_light.xz * 0.22, 3);
    float toward = saturate(dot(way, sky.to_cloud_light));
    float lit = 0.07 * exp(-2.0 * density) + exp(-7.0 * before - 2.5 * density) * (0.2 + 0.7 * pow(max(toward, 1e-3), 10.0));
    vec3 around = clear_sky(image, vec3(way.x, 0.7, way.z));
    vec3 light = sky.cloud_light * lit + mix(around, vec3(luminance(around)), 0.45) * (0.6 + 0.9 * exp(-4.0 * density));
    // Far ones are lost in the air.
    return vec4(light, (1.0 - exp(-density * 16.0)) * smoothstep(0.0, 0.16, way.y));
}

// `beyond` is what lies outside the air.
vec3 sky_radiance(SkyRow sky, uint image, vec3 way, vec3 beyond) {
    vec4 cloud = clouds(sky, image, way);
    vec3 light = mix(clear_sky(image, way) + beyond * square(square(1.0 - cloud.a)), cloud.rgb, cloud.a);
    vec3 ground = sky.ground * (sky.ground_light + clear_sky(image, vec3(way.x, 0.5, way.z)));
    return mix(light, ground, smoothstep(0.0, 0.2, -way.y));
}
