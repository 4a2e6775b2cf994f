// Reads the light that rays have gathered. A result is the radiance of surfaces in nits, and in alpha the fraction of the sky that shows.
#ifndef INDIRECT_GLSL
#define INDIRECT_GLSL

#include "lib/layered_images.glsl"
#include "lib/view.glsl"
#include "gi/volume/layout.glsl"

const vec4 OPEN_SKY = vec4(0.0, 0.0, 0.0, 1.0);

vec3 place_in_indirect_volume(vec3 offset) {
    return place_among_probes(params.view.clip_from_offset * vec4(offset, 1.0), -dot(offset, to_eye_from(offset)));
}

// Faces go +X, -X, +Y and so on.
vec4 indirect_face(vec3 place, int face) {
    vec3 uvw = (place + vec3(0.5, 0.5, 0.5 + float(face) * INDIRECT_PROBES.z)) / (INDIRECT_PROBES * vec3(1.0, 1.0, 6.0));
    return textureLod(sampled_3d[params.light.indirect.volume], uvw, 0.0) * vec4(vec3(params.light.indirect.unit_nits), 1.0);
}

// What a surface that faces some way sees. An opaque one reads its pixel, and any other the volume.
vec4 indirect_light(vec3 offset, vec3 direction) {
#if INDIRECT
    vec3 lean = (texelFetch(sampled_2d[params.light.indirect.lean], THIS_PIXEL, 0).xyz * 255.0 - 128.0) / INDIRECT_LEAN_STEPS;
    vec4 light = texelFetch(sampled_2d[params.light.indirect.light], THIS_PIXEL, 0) * clamp(1.0 + dot(lean, direction), 0.25, 2.0);
    return vec4(light.rgb * params.light.indirect.unit_nits, light.a);
#elif INDIRECT_VOLUME
    if (params.light.indirect.has_volume == 0u) {
        return OPEN_SKY;
    }
    vec3 place = place_in_indirect_volume(offset);
    vec4 sum = vec4(0.0);
    vec3 way = safe_normalize(direction);
    [[dont_unroll]] for (int axis = 0; axis < 3; axis++, way = way.yzx) {
        sum += indirect_face(place, 2 * axis + int(way.x < 0.0)) * square(way.x);
    }
    return sum;
#else
    return OPEN_SKY;
#endif
}

#endif
