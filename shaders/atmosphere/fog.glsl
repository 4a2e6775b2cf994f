// Fog between the eye and a point, in closed form.
#ifndef FOG_GLSL
#define FOG_GLSL

#include "lib/view.glsl"
#include "lighting/sky_light.glsl"
#include "gi/indirect.glsl"

#define MIST params.light.fog

// From the start of the fog to `distance` along a ray that begins at the height `from_y`.
float optical_depth(float from_y, float rise, float distance) {
    float span = max(distance - MIST.start_m, 0.0);
    float first = (from_y + rise * MIST.start_m - MIST.height_m) / MIST.falloff_m;
    float change = rise * span / MIST.falloff_m;
    // The mean of an exponential, from its denser end.
    float mean = abs(change) > 1e-3 ? (1.0 - exp(-abs(change))) / abs(change) : 1.0;
    return span * (MIST.density + MIST.height_density * exp(min(-min(first, first + change), 40.0)) * mean);
}

// Near fog is lit from all around, and far fog by the sky behind it: so the mip follows the distance (Uncharted 4's mip fog).
// `above` is what the fog sees over it, as `indirect_light` gives that.
vec3 fog_nits(vec3 way, float distance, vec4 above) {
    float sharpness = saturate(distance / MIST.sharp_m);
    vec3 sky = sky_specular(vec3(way.x, abs(way.y) + 0.02, way.z), params.light.ambient.last_mip * (1.0 - 0.8 * sharpness));
    vec3 nits = MIST.color_nits + MIST.sky_tint * (above.rgb + above.a * sky * params.light.ambient.unit_nits);
    return nits * mix(MIST.near_tint, vec3(1.0), saturate(distance / MIST.near_m));
}

// `opacity` is the fraction of the pixel that this surface does not pass on to another.
vec3 fogged(vec3 nits, vec3 offset, vec3 opacity) {
    vec3 way = -to_eye_from(offset);
    float distance = dot(offset, way);
    float clear = exp(-optical_depth(params.view.eye.y + offset.y - way.y * distance, way.y, distance));
    bool has_volume = params.light.indirect.has_volume != 0u;
    vec3 fog = fog_nits(way, distance, has_volume ? indirect_face(place_in_indirect_volume(offset - way * (0.5 * distance)), 2) : OPEN_SKY);
    if (MIST.contrast != 0.0) {
        // About the fog's own brightness.
        float ratio = clamp(luminance(nits) / max(luminance(fog), 1e-20), 1e-3, 1e3);
        nits *= pow(ratio, MIST.contrast * saturate(distance / MIST.sharp_m));
    }
    nits = mix(fog * opacity, nits, clear);
    if (distance > MIST.horizon_m.x) {
        vec3 sky = sky_specular(vec3(way.x, max(way.y, 0.02), way.z), 1.0) * params.light.ambient.unit_nits;
        nits = mix(nits, sky * opacity, smoothstep(MIST.horizon_m.x, MIST.horizon_m.y, distance));
    }
    return nits;
}

// The sky has the air's haze in it already, so even fog counts only as far as a ray stays within its height.
vec3 fogged_sky(vec3 nits, vec3 way) {
    float distance = MIST.start_m + 8.0 * MIST.falloff_m / max(way.y, 1e-3);
    return mix(fog_nits(way, distance, OPEN_SKY), nits, exp(-optical_depth(params.view.eye.y, way.y, distance)));
}

#endif
