// Marches from each pixel toward the sun, and toward the brightest local light that has a shadow, over the few texels that their maps skip.
//
// | the sun's visibility 8 | the local light's 8 | that light's row 16 |

#include "lib/view.glsl"
#include "lighting/in_scattering.glsl"

layout(location = 0) out uint out_word;

// How far a ray goes, in texels of the map. It is not worth marching under the least of these pixels, and stops at the most.
const float RAY_TEXELS = 5.0;
const vec2 RAY_PX = vec2(2.0, 24.0);
// Where light grazes a facet, the depth buffer cannot tell it from a caster.
const vec2 GRAZING_COSINES = vec2(0.1, 0.3);

vec3 offset_of(ivec2 pixel) {
    pixel = clamp(pixel, ivec2(0), textureSize(sampled_2d[params.depth], 0) - 1);
    return offset_at(vec3(vec2(pixel) + 0.5, max(texelFetch(sampled_2d[params.depth], pixel, 0).r, 1e-12)));
}

// As texture coordinates, and depth.
vec3 projected(vec3 offset) {
    vec4 clip = params.view.clip_from_offset * vec4(offset, 1.0);
    return clip.xyz / max(clip.w, 1e-12) * vec3(0.5, 0.5, 1.0) + vec3(0.5, 0.5, 0.0);
}

float march(vec3 offset, vec3 to_light, float cosine, float length_m, float pixel_m) {
    if (cosine < GRAZING_COSINES.x || length_m < RAY_PX.x * pixel_m) {
        return 1.0;
    }
    length_m = min(length_m, RAY_PX.y * pixel_m);
    vec3 start = projected(offset);
    vec3 way = projected(offset + to_light * length_m) - start;
    // What is farther before the ray than the ray is long may be anything, and is left to the map.
    float thickness = projected(offset + to_eye_from(offset) * length_m).z - start.z;
    float step = 1.0 / params.steps;
    float shade = 0.0;
    FOR(float along = (0.25 + 0.74 * even_noise_at(gl_FragCoord.xy, FILTERING.noise)) * step, along < 1.0, along += step,
        vec3 point = start + way * along;
        // A plane is nowhere behind the farthest of four of its pixels, so it cannot shade itself.
        float gap = min_of(textureGather(sampled_2d[params.depth], point.xy)) - point.z;
        shade = max(shade, gap > 0.0 && gap < thickness && point.xy == saturate(point.xy) ? saturate(4.0 - 4.0 * along) : 0.0))
    return 1.0 - shade * smoothstep(GRAZING_COSINES.x, GRAZING_COSINES.y, cosine);
}

float sun_texel_m(vec3 offset) {
    float texel_m = 0.0;
    float rest = 1.0;
    FOR(uint cascade = 0u, cascade < SUN_MAPS.suns[0].y, cascade++,
        float fraction = rest * fraction_in(cascade, offset);
        texel_m += fraction * CASCADE.texel_m;
        rest -= fraction)
    return texel_m;
}

void rank(uint index, vec3 offset, vec3 normal, inout float most_lux, inout uint brightest) {
    if (LIGHT.shadow < FIRST_SUN) {
        Ray ray = ray_to(index, offset);
        float lux = ray.fade > 0.0 ? luminance(unpack_rgb(LIGHT.candela)) * square(ray.fade * ray.inverse_distance) * dot(normal, ray.to_light) : 0.0;
        brightest = lux > most_lux ? index : brightest;
        most_lux = max(most_lux, lux);
    }
}

void main() {
    out_word = ~0u;
    float depth = texelFetch(sampled_2d[params.depth], THIS_PIXEL, 0).r;
    vec3 offset = offset_at(vec3(gl_FragCoord.xy, depth > 0.0 ? depth : 1.0));
    vec3 normal = safe_normalize(cross(safe_normalize(offset_of(THIS_PIXEL + ivec2(0, 1)) - offset), safe_normalize(offset_of(THIS_PIXEL + ivec2(1, 0)) - offset)));
    normal = depth > 0.0 ? normal : vec3(0.0);
    float pixel_m = distance(offset, offset_at(vec3(gl_FragCoord.xy + vec2(0.0, 1.0), depth > 0.0 ? depth : 1.0)));

    float most_lux = 0.0;
    uint index = NO_CONTACT_ROW;
    {
        uint brightest = index;
        FOR_BINNED(BINS, ALL_ROWS, rank(index, offset, normal, most_lux, brightest))
        index = min(brightest, NO_CONTACT_ROW);
    }
    vec2 lit = vec2(1.0);
    lit.x = march(offset, params.light.sun.to_light, dot(normal, params.light.sun.to_light), RAY_TEXELS * sun_texel_m(offset), pixel_m);
    if (index < NO_CONTACT_ROW) {
        Ray ray = ray_to(index, offset);
        uint tile = tile_of(index, LAMP.is_cone != 0u ? 0u : face_of(-ray.to_light), 0.5);
        float reach = min(RAY_TEXELS / (inner_texels_of(tile) * LAMP.inverse_slope), 0.25);
        lit.y = march(offset, ray.to_light, dot(normal, ray.to_light), reach / ray.inverse_distance, pixel_m);
    }
    out_word = packUnorm4x8(vec4(lit, 0.0, 0.0)) | index << 16;
}
