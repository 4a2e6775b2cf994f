// The air between the eye and a point: the world's fog in closed form, and what the froxels add.
#ifndef FOG_GLSL
#define FOG_GLSL

#include "lib/view.glsl"
#include "lighting/sky_light.glsl"
#include "gi/indirect.glsl"
#include "atmosphere/froxels/lookup.glsl"

#define MIST params.light.fog
#define PAINTED params.light.painted

// From the start of the fog to `distance` along a ray that begins at the height `from_y`.
float optical_depth(float from_y, float rise, float distance) {
    float span = max(distance - MIST.start_m, 0.0);
    float first = (from_y + rise * MIST.start_m - MIST.height_m) / MIST.falloff_m;
    float change = rise * span / MIST.falloff_m;
    // The mean of an exponential, from its denser end.
    float mean = abs(change) > 1e-3 ? (1.0 - exp(-abs(change))) / abs(change) : 1.0;
    return span * (MIST.density + MIST.height_density * exp(min(-min(first, first + change), 40.0)) * mean);
}

float fog_transmittance(vec3 start, vec3 way, float distance) {
    return exp(-optical_depth(params.view.eye.y + start.y, way.y, distance));
}

// Henyey and Greenstein's.
float phase(float cosine, float anisotropy) {
    float spread = 1.0 + anisotropy * (anisotropy - 2.0 * cosine);
    return (1.0 - anisotropy * anisotropy) / (4.0 * PI * spread * sqrt(spread));
}

// What fog that is too thick to see through scatters of the sun, if nothing shades it.
vec3 god_rays(vec3 way) {
    return params.light.sun.lux * (MIST.sun_scatter * phase(dot(way, params.light.sun.to_light), MIST.anisotropy));
}

// `blur` goes from 0 for the finest mip to 1 for the last.
vec3 painted_nits(uint painting, vec3 way, float blur) {
    float mip = blur * float(textureQueryLevels(TEXTURE(painting)) - 1);
    return textureLod(TEXTURE(painting), equirectangular_uv(way) + vec2(PAINTED.turn, 0.0), mip).rgb * PAINTED.nits;
}

// Near fog is lit from all around, and far fog by the sky behind it: so the mip follows the distance (Uncharted 4's mip fog).
// `above` is what the fog sees over it, as `indirect_light` gives that.
vec3 fog_nits(vec3 way, float distance, vec4 above) {
    float sharpness = saturate(distance / MIST.sharp_m);
    vec3 sky = PAINTED.is_shown != 0u ? painted_nits(PAINTED.fog, way, 1.0 - sharpness)
        : sky_specular(vec3(way.x, abs(way.y) + 0.02, way.z), AMBIENT.last_mip * (1.0 - 0.8 * sharpness)) * AMBIENT.unit_nits;
    vec3 nits = MIST.color_nits + MIST.sky_tint * (above.rgb + above.a * sky);
    return nits * mix(MIST.near_tint, vec3(1.0), saturate(distance / MIST.near_m));
}

// `opacity` is the fraction of the pixel that this surface does not pass on to another.
vec3 through_fog(vec3 nits, vec3 offset, vec3 opacity) {
    vec3 way = -to_eye_from(offset);
    float distance = dot(offset, way);
    float clear = fog_transmittance(offset - way * distance, way, distance);
    bool has_volume = params.light.indirect.has_volume != 0u;
    vec3 fog = fog_nits(way, distance, has_volume ? indirect_face(place_in_indirect_volume(offset - way * (0.5 * distance)), 2) : OPEN_SKY);
    if (MIST.contrast != 0.0) {
        // About the fog's own brightness.
        float ratio = clamp(luminance(nits) / max(luminance(fog), 1e-20), 1e-3, 1e3);
        nits *= pow(ratio, MIST.contrast * saturate(distance / MIST.sharp_m));
    }
    nits = mix(fog * opacity, nits, clear);
    if (distance > MIST.horizon_m.x) {
        vec3 sky = PAINTED.is_shown != 0u ? painted_nits(PAINTED.sky, way, 0.0) : sky_specular(vec3(way.x, max(way.y, 0.02), way.z), 1.0) * AMBIENT.unit_nits;
        nits = mix(nits, sky * opacity, smoothstep(MIST.horizon_m.x, MIST.horizon_m.y, distance));
    }
    return nits;
}

// For a point that the depth buffer knows nothing of.
vec3 fogged(vec3 nits, vec3 offset, vec3 opacity) {
    offset += zero_after(nits.g);
    vec3 way = -to_eye_from(offset);
    float distance = dot(offset, way);
    nits = through_fog(nits, offset, opacity);
    vec4 clip = params.view.clip_from_offset * vec4(offset, 1.0);
    if (exists(params.light.shafts)) {
        vec4 shafts = froxel_at(params.light.shafts, clip, distance);
        // Nothing shades the fog beyond the last slice.
        bool is_beyond = log2(params.light.shafts.slicing.x * distance + params.light.shafts.slicing.y) * params.light.shafts.slicing.z > 1.0;
        float rest = is_beyond ? max(shafts.a - fog_transmittance(offset - way * distance, way, distance), 0.0) : 0.0;
        nits += (shafts.rgb / max(params.view.exposure, 1e-30) + god_rays(way) * rest) * opacity;
    }
    return through_media(nits, clip, distance, opacity);
}

// The sky has the air's haze in it already, so even fog counts only as far as a ray stays within its height.
vec3 fogged_sky(vec3 nits, vec3 way) {
    float distance = MIST.start_m + 8.0 * MIST.falloff_m / max(way.y, 1e-3);
    return mix(fog_nits(way, distance, OPEN_SKY), nits, fog_transmittance(vec3(0.0), way, distance));
}

#endif
