// How much of a light reaches a point. `normal` is that of the surface there, or zero in the air.
#ifndef SHADOWS_GLSL
#define SHADOWS_GLSL

#include "lib/cube_faces.glsl"
#include "lib/features.glsl"
#include "lib/images.glsl"
#include "lib/math.glsl"

#define SUN_MAPS params.light.shadow
#define ATLAS params.light.atlas
#define LIGHT params.light.bins.lights.at[index]

float shadow_tap(ShadowImage image, vec2 texel, float depth) {
    return textureLod(sampled_shadow[image.map], vec3(texel * image.texel_uv, depth), 0.0);
}

// Tent filters of 3 and 5 texels, from 4 and 9 bilinear taps (Castaño 2013).
float tent_of_3(ShadowImage image, vec3 position) {
    vec2 corner = floor(position.xy + 0.5);
    vec2 f = position.xy + 0.5 - corner;
    vec2 low = corner - 1.5 + (2.0 - f) / (3.0 - 2.0 * f);
    vec2 high = corner + 0.5 + f / (1.0 + 2.0 * f);
    vec2 fraction = (1.0 + 2.0 * f) / 4.0;
    float top = mix(shadow_tap(image, low, position.z), shadow_tap(image, vec2(high.x, low.y), position.z), fraction.x);
    return mix(top, mix(shadow_tap(image, vec2(low.x, high.y), position.z), shadow_tap(image, high, position.z), fraction.x), fraction.y);
}

float tent_of_5(ShadowImage image, vec3 position) {
    vec2 corner = floor(position.xy + 0.5);
    vec2 f = position.xy + 0.5 - corner;
    vec2 weights[] = {1.0 / 3.0 - 0.25 * f, vec2(7.0 / 12.0), 1.0 / 12.0 + 0.25 * f};
    vec2 offsets[] = {(0.25 - f * (1.0 / 6.0)) / weights[0] - 2.0, (3.0 + f) * (1.0 / 7.0), f * (1.0 / 12.0) / weights[2] + 2.0};
    float lit = 0.0;
    [[unroll]] for (int y = 0; y < 3; y++) {
        [[unroll]] for (int x = 0; x < 3; x++) {
            lit += weights[x].x * weights[y].y * shadow_tap(image, corner - 0.5 + vec2(offsets[x].x, offsets[y].y), position.z);
        }
    }
    return lit;
}

float filter_shadow(ShadowImage image, vec3 position) {
#if SHADOW_FILTER_5
    return tent_of_5(image, position);
#elif SHADOW_FILTER_3
    return tent_of_3(image, position);
#else
    return shadow_tap(image, position.xy, position.z);
#endif
}

// `normal_offset` keeps the filter's outer taps above the surface.
float sun_map(ShadowImage image, Cascade cascade, vec3 offset, vec3 normal_offset) {
    vec3 position = (cascade.texel_from_offset * vec4(offset + normal_offset * cascade.normal_offset_m, 1.0)).xyz;
#if CASCADES
    if (max(abs(position.x - cascade.center.x), abs(position.y - cascade.center.y)) > cascade.center.y - 3.0) {
        return 1.0;
    }
#endif
    return filter_shadow(image, vec3(position.xy, saturate(position.z)));
}

float sun_visibility(vec3 offset, vec3 normal) {
    float n_dot_l = dot(normal, params.light.sun.to_light);
#if !WRAPS
    if (n_dot_l < 0.0) {
        return 0.0;
    }
#endif
    // A surface needs less lift when it faces the sun.
    vec3 normal_offset = normal * sqrt(saturate(1.0 - n_dot_l * n_dot_l));
    float distance = length(offset);
#if CASCADES
    float lit = 1.0;
    float rest = 1.0;
    [[dont_unroll]] for (uint index = 0u; index < SUN_MAPS.count; index++) {
        float fraction = rest * saturate(10.0 - distance * SUN_MAPS.cascades[index].fade);
        if (fraction > 0.0) {
            lit -= fraction * (1.0 - sun_map(SUN_MAPS.image, SUN_MAPS.cascades[index], offset, normal_offset));
            rest -= fraction;
        }
    }
    if (SUN_MAPS.characters.normal_offset_m > 0.0 && lit > 0.0) {
        lit *= sun_map(SUN_MAPS.character_image, SUN_MAPS.characters, offset, normal_offset);
    }
    return lit;
#else
    return mix(1.0, sun_map(SUN_MAPS.image, SUN_MAPS.cascades[0], offset, normal_offset), saturate(10.0 - distance * SUN_MAPS.cascades[0].fade));
#endif
}

float sunlight_at(vec3 offset, vec3 normal) {
#if SUN_SHADOW
    if (SUN_MAPS.count > 0u) {
        return sun_visibility(offset, normal);
    }
#endif
    return 1.0;
}

// For a row of the light table. `to_light` is of unit length.
float local_visibility(uint index, vec3 to_light, float distance, vec3 normal) {
#if LOCAL_SHADOWS
    if (LIGHT.first_tile != NO_TILE) {
        float grazing = sqrt(saturate(1.0 - square(dot(normal, to_light))));
#if !WRAPS || TRANSLUCENT
        normal = faceforward(normal, -to_light, normal);
#endif
        vec3 point = (normal * ((0.7 + 1.4 * grazing) / LIGHT.zoom_texels) - to_light) * distance;
        uint tile = LIGHT.first_tile;
        if (LIGHT.has_one_tile != 0u) {
            point *= mat3(LIGHT.right, LIGHT.down, cross(LIGHT.right, LIGHT.down));
        } else {
            tile += into_face(point);
        }
        float row = floor((float(tile) + 0.5) / ATLAS.tiles_across);
        vec2 center = (vec2(float(tile) - row * ATLAS.tiles_across, row) + 0.5) * ATLAS.tile_texels;
        vec2 within = clamp(point.xy / point.z * LIGHT.zoom_texels, 2.0 - 0.5 * ATLAS.tile_texels, 0.5 * ATLAS.tile_texels - 2.0);
        vec3 position = vec3(center + within, saturate(LIGHT.depth.x / point.z - LIGHT.depth.y));
#if SHADOW_FILTER_3 || SHADOW_FILTER_5
        return tent_of_3(ATLAS.image, position);
#else
        return shadow_tap(ATLAS.image, position.xy, position.z);
#endif
    }
#endif
    return 1.0;
}

#endif
