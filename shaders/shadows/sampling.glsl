// How much of a light reaches a point. `normal` is that of the surface there, or zero in the air.
#ifndef SHADOWS_GLSL
#define SHADOWS_GLSL

#include "lib/cube_faces.glsl"
#include "lib/features.glsl"
#include "lib/math.glsl"
#include "shadows/filter.glsl"
#include "shadows/receiver.glsl"
#if COOKIES
#include "lighting/light_hook.glsl"
#endif

#ifndef IN_SCATTERING
#define IN_SCATTERING 0
#endif

#define SUN_MAPS params.light.shadow
#define ATLAS params.light.atlas
#define LIGHT params.light.bins.lights.at[index]
#define LAMP ATLAS.lamps.at[LIGHT.shadow]

// The tangent of the angle at which light arrives, with some to spare for a surface that curves.
float slant_of(float n_dot_l) {
    return sqrt(saturate(1.0 - n_dot_l * n_dot_l)) / max(abs(n_dot_l), 0.1) + 0.25;
}

#define CASCADE SUN_MAPS.cascades[cascade]

// `normal_offset` keeps the filter's outer taps above the surface.
float sun_map(ShadowImage image, uint cascade, vec3 offset, vec3 normal_offset, float slant, float noise) {
    vec4 position = vec4(vec4(offset + normal_offset * CASCADE.normal_offset_m, 1.0) * LOAD_ROWS(CASCADE.texel_from_offset), CASCADE.layer);
    // Beyond its window a map wraps round to other places.
    float room = CASCADE.inner_texels - max(abs(position.x - CASCADE.center.x), abs(position.y - CASCADE.center.y));
    if (room < 0.0) {
        return 1.0;
    }
#if PENUMBRA
    if (CASCADE.penumbra_texels > LEAST_PENUMBRA_TEXELS) {
        float rise = slant * CASCADE.depth_per_texel;
        float radius = penumbra_texels(image, position, noise, CASCADE.spread / CASCADE.depth_per_texel, rise, CASCADE.penumbra_texels);
        radius = min(radius, room);
        if (radius > LEAST_PENUMBRA_TEXELS) {
            return disc_filter(image, position, noise, rise, radius);
        }
    }
#endif
    position.z = saturate(position.z);
#if SHADOW_FILTER_5
    return tent_of_5(image, position);
#elif SHADOW_FILTER_3
    return tent_of_3(image, position);
#else
    return shadow_tap(image, position.xy, position);
#endif
}

float fraction_in(uint cascade, vec3 offset) {
    return saturate(10.0 - distance(offset, CASCADE.sphere.xyz) * CASCADE.sphere.w);
}

// For the sun of some rank in brightness.
float sun_visibility(uint rank, vec3 to_light, vec3 offset, vec3 normal, uint word, float noise) {
    float n_dot_l = dot(normal, to_light);
#if !WRAPS
    if (n_dot_l < 0.0) {
        return 0.0;
    }
#endif
    // A surface needs less lift when it faces the sun.
    vec3 normal_offset = normal * sqrt(saturate(1.0 - n_dot_l * n_dot_l));
    offset += unshaded_by_itself(word, offset, normal, to_light, n_dot_l);
    float slant = slant_of(n_dot_l);
#if CASCADES
    float lit = 1.0;
    float rest = 1.0;
    uint end = SUN_MAPS.suns[rank].y;
    FOR(uint cascade = SUN_MAPS.suns[rank].x, cascade < end + SUN_MAPS.has_characters, cascade++,
        // The characters' map takes from what the cascades have left.
        bool is_characters = cascade == end;
        float fraction = (is_characters ? lit : rest) * fraction_in(cascade, offset);
        if (fraction > 0.0) {
            lit -= fraction * (1.0 - sun_map(is_characters ? SUN_MAPS.character_image : SUN_MAPS.image, cascade, offset, normal_offset, slant, noise));
            rest -= fraction;
        })
    return lit;
#else
    return mix(1.0, sun_map(SUN_MAPS.image, SUN_MAPS.suns[rank].x, offset, normal_offset, slant, noise), fraction_in(SUN_MAPS.suns[rank].x, offset));
#endif
}

// It comes before any local light's visibility, for which it completes the `receiver`.
float sunlight_at(vec3 offset, vec3 normal) {
    float noise = shadow_noise();
    float lit = 1.0;
#if SUN_SHADOW
    if (SUN_MAPS.suns[0].y > 0u) {
        lit = sun_visibility(0u, params.light.sun.to_light, offset, normal, receiver, noise);
    }
#endif
    uint contact = ~0u;
#if CONTACT_SHADOWS
    contact = FILTERING.has_contact != 0u ? texelFetch(sampled_uint[FILTERING.contact], THIS_PIXEL, 0).r : contact;
    lit = min(lit, unpackUnorm4x8(contact).x);
#endif
#if !IN_SCATTERING
    set_receiver_pixel(noise, contact);
#endif
#if COOKIES
    vec2 uv = vec4(params.view.eye + offset, 1.0) * mat2x4(params.light.sun.cookie_from_world[0], params.light.sun.cookie_from_world[1]);
    if (params.light.sun.cookie != NO_COOKIE) {
        lit *= textureLod(TEXTURE(params.light.sun.cookie), uv, 0.0).g;
    }
    lit *= run_light_hook(params.light.sun.hook, params.light.sun.hook_values, params.view.eye + offset, vec3(uv, 0.0)).g;
#endif
    return lit;
}

// While a face changes its size, some pixels read the old tile and some the new.
uint tile_of(uint index, uint face, float noise) {
    return LAMP.faces[face].tiles[uint(noise < LAMP.faces[face].old_fraction)];
}

// From a tile's centre to its margin.
float inner_texels_of(uint tile) {
    return 0.5 * float(ATLAS.full_edge >> (tile >> 24)) - MARGIN_TEXELS;
}

float lamp_visibility(uint index, vec3 offset, vec3 to_light, float distance, vec3 normal, uint word) {
    float n_dot_l = dot(normal, to_light);
#if !WRAPS || TRANSLUCENT
    normal = n_dot_l < 0.0 ? -normal : normal;
    n_dot_l = abs(n_dot_l);
#endif
    vec3 point = LAMP.moved - to_light * distance + unshaded_by_itself(word, offset, normal, to_light, n_dot_l);
    uint face = LAMP.is_cone != 0u ? 0u : face_of(point);
    uint tile = tile_of(index, face, bool(IN_SCATTERING) ? 0.5 : noise_of(word));
    float inner_texels = inner_texels_of(tile);
    float zoom = inner_texels * LAMP.inverse_slope;
    point += normal * ((0.7 + 1.4 * sqrt(saturate(1.0 - n_dot_l * n_dot_l))) * LAMP.bias * distance / zoom);
    point = LAMP.is_cone != 0u ? point * mat3(LAMP.right, LAMP.down, cross(LAMP.right, LAMP.down)) : in_face(face, point);
    vec2 within = clamp(point.xy / point.z * zoom, -1.0 - inner_texels, 1.0 + inner_texels);
    vec2 center = vec2(uvec2(tile, tile >> 12) & 0xFFFu) * float(ATLAS.least_edge) + (inner_texels + MARGIN_TEXELS);
    vec4 position = vec4(center + within, saturate(LAMP.depth.x / point.z - LAMP.depth.y), 0.0);
    float lit;
#if PENUMBRA
    float radius = min(LAMP.penumbra_slope * zoom, inner_texels + 2.0 - max(abs(within.x), abs(within.y)));
    // Depth goes with one over the distance, and so does a penumbra's slope.
    float rise = LAMP.depth.x / (zoom * distance * max(n_dot_l, 0.1));
    if (radius > LEAST_PENUMBRA_TEXELS) {
        radius = penumbra_texels(ATLAS.image, position, noise_of(word), LAMP.radius_m * zoom / LAMP.depth.x, rise, radius);
    }
    if (radius > LEAST_PENUMBRA_TEXELS) {
        lit = disc_filter(ATLAS.image, position, noise_of(word), rise, radius);
    } else
#endif
#if SHADOW_FILTER_3 || SHADOW_FILTER_5
    lit = tent_of_3(ATLAS.image, position);
#else
    lit = shadow_tap(ATLAS.image, position.xy, position);
#endif
#if CONTACT_SHADOWS
    lit = min(lit, contact_visibility(word, index));
#endif
    return mix(1.0, lit, LAMP.faces[face].strength);
}

// For a row of the light table. `to_light` is of unit length.
float local_visibility(uint index, vec3 offset, vec3 to_light, float distance, vec3 normal) {
#if LOCAL_SHADOWS
#if !WRAPS && !TRANSLUCENT && !TRANSMISSION && !CLEARCOAT && !HAIR && !AREA_LIGHTS
    if (dot(normal, to_light) < 0.0) {
        return 0.0;
    }
#endif
    // A zero that the compiler cannot know for one keeps it from working on these before the loop.
    uint word = bool(IN_SCATTERING) ? 0u : receiver + (index >> 31);
    offset += bool(IN_SCATTERING) ? 0.0 : uintBitsToFloat(index >> 31);
    if (LIGHT.shadow < FIRST_SUN) {
        return lamp_visibility(index, offset, to_light, distance, normal, word);
    }
#if MORE_SUNS
    if (LIGHT.shadow != NO_SHADOW && SUN_MAPS.suns[LIGHT.shadow - FIRST_SUN].y > SUN_MAPS.suns[LIGHT.shadow - FIRST_SUN].x) {
        return sun_visibility(LIGHT.shadow - FIRST_SUN, to_light, offset, faceforward(normal, -to_light, normal), word, noise_of(word));
    }
#endif
#endif
    return 1.0;
}

#endif
