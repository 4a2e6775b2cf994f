// The binned lights, and the grid that stands in for them.

#include "lib/brdf.glsl"
#include "lib/view.glsl"
#include "lighting/area.glsl"
#include "lighting/attenuation.glsl"
#include "lighting/grid.glsl"

#define GRID params.light.grid

// Then the surface's colours wait in pairs while a light's shadow or its area is worked out, and the way to the eye is found again.
#define LACKS_REGISTERS (AREA_LIGHTS || HAIR || (LOCAL_SHADOWS && (HAS_LAYERS || SPECULAR_GBUFFER || COOKIES || PARALLAX || SPLIT)))

struct Pairs {
    uvec4 base;
    uvec2 layers[5];
};

uvec2 paired(vec3 color, float more) {
    return uvec2(packHalf2x16(color.rg), packHalf2x16(vec2(color.b, more)));
}

vec4 unpaired(uvec2 pairs) {
    return vec4(unpackHalf2x16(pairs.x), unpackHalf2x16(pairs.y));
}

Pairs in_pairs(Surface it) {
    Pairs pairs;
    pairs.base = uvec4(paired(it.diffuse, it.f90), packHalf2x16(it.f0.rg), floatBitsToUint(it.f0.b));
#if SHEEN_LOBE
    pairs.layers[0] = paired(it.sheen, it.sheen_alpha);
#endif
#if TRANSLUCENT
    pairs.layers[1] = paired(it.diffused_through, 0.0);
#endif
#if TRANSMISSION
    pairs.layers[2] = paired(it.transmitted, sqrt(it.transmitted_alpha2));
#endif
#if HAIR
    pairs.layers[3] = paired(it.hair, it.hair_shift);
#endif
#if LIGHT_WRAP
    pairs.layers[4] = paired(it.wrap, 0.0);
#endif
    return pairs;
}

// `zero` is one that the compiler cannot know, which keeps it from doing this any earlier.
Surface with_colors(Surface surface, Pairs pairs, uint zero) {
    surface.diffuse = unpaired(pairs.base.xy + zero).rgb;
    surface.f90 = unpaired(pairs.base.xy + zero).a;
    surface.f0 = vec3(unpackHalf2x16(pairs.base.z + zero), uintBitsToFloat(pairs.base.w));
#if SHEEN_LOBE
    surface.sheen = unpaired(pairs.layers[0] + zero).rgb;
    surface.sheen_alpha = unpaired(pairs.layers[0] + zero).a;
#endif
#if TRANSLUCENT
    surface.diffused_through = unpaired(pairs.layers[1] + zero).rgb;
#endif
#if TRANSMISSION
    surface.transmitted = unpaired(pairs.layers[2] + zero).rgb;
    surface.transmitted_alpha2 = square(unpaired(pairs.layers[2] + zero).a);
#endif
#if HAIR
    surface.hair = unpaired(pairs.layers[3] + zero).rgb;
    surface.hair_shift = unpaired(pairs.layers[3] + zero).a;
#endif
#if LIGHT_WRAP
    surface.wrap = unpaired(pairs.layers[4] + zero).rgb;
#endif
    return surface;
}

// A compiler lifts out of a loop all that does not change in it, which for layers is up to 45 registers of terms that are cheap to
// work out again. Adding a zero that it cannot know for one stops that.
void pin_to_loop(inout Surface surface, uint index) {
#if HAS_LAYERS
    float zero = uintBitsToFloat(index >> 31u);
    surface.normal += zero;
    surface.to_eye += zero;
    surface.alpha2 += zero;
#if ANISOTROPIC_LOBE
    surface.tangent_alpha += zero;
#endif
#if CLEARCOAT
    surface.coat_alpha2 += zero;
#endif
#if SHEEN_LOBE
    surface.sheen_alpha += zero;
#endif
#if TRANSMISSION
    surface.transmitted_alpha2 += zero;
#endif
#if LIGHT_WRAP
    surface.wrap += zero;
#endif
#if SKIN
    surface.spread += zero;
#endif
#endif
}

// `lux` gathers what global attenuation goes by. It costs nothing where nothing reads it.
vec3 light_from(uint index, Surface surface, Pairs pairs, vec3 offset, float root_of_fraction, inout float lux) {
    Ray ray = ray_to(index, offset);
    if (ray.fade <= 0.0) {
        return vec3(0.0);
    }
#if LIGHT_GRID
    ray.fade *= GRID.fraction > 0.0 && !IS_IN_BIN(GRID.exact, BINS.size, index) ? root_of_fraction : 1.0;
#endif
    lux += luminance(lux_along(index, ray, LIGHT_RADIUS_M));
    float fade = square(ray.fade) * local_visibility(index, offset, ray.to_light, 1.0 / ray.inverse_distance, surface.normal);
    uint zero = bool(AREA_LIGHTS) ? index >> 31u : floatBitsToUint(fade) >> 31u;
#if LACKS_REGISTERS && !AREA_LIGHTS
    surface.to_eye = to_eye_from(offset + uintBitsToFloat(zero));
#endif
#if AREA_LIGHTS
    if (LIGHT.shape != POINT) {
        AreaLobes lobes = area_lobes(index, ray, surface);
        return lit_by(reflected_area(index, lobes, with_colors(surface, pairs, zero)), candela_along(index, ray) * fade);
    }
#endif
#if LACKS_REGISTERS
    surface = with_colors(surface, pairs, zero);
#endif
    return lit_by(reflected(surface, ray.to_light), candela_along(index, ray) * (fade * square(ray.inverse_distance)));
}

// Returns the fraction that is left to the lights themselves.
float add_grid_light(inout vec3 color, Surface surface, vec3 offset, inout float lux) {
#if LIGHT_GRID
    if (GRID.fraction > 0.0) {
        vec3 place = place_in_grid(GRID.shape, offset);
        float fraction = GRID.fraction * grid_fraction(GRID.shape, place);
        if (fraction > 0.0) {
            GridSample cell = sample_grid(GRID, place);
            float spread = unfocused_fraction(cell, surface.normal) / PI;
            vec3 own = cell.root * cell.root * (fraction * GRID.unit_lux);
            color += lit_by(reflected(surface, cell.direction), own * cell.focus) + surface.diffuse * spread * own;
            diffuse_part += surface.diffuse * spread * own;
            lux += luminance(own);
        }
        return 1.0 - fraction;
    }
#endif
    return 1.0;
}

#if LIGHT_GRID
#define EXACT_LIGHTS(place) (needs_all ? ~0u : GRID.exact.at[place])
#else
#define EXACT_LIGHTS(place) ~0u
#endif

// Returns the lux of them all.
float add_local_lights(inout vec3 color, Surface surface, vec3 offset) {
    float lux = 0.0;
    // Nor may the grid's light keep the sun's terms.
    pin_to_loop(surface, BINS.count);
    float root_of_fraction = sqrt(add_grid_light(color, surface, offset, lux));
    bool needs_all = root_of_fraction > 0.0;
    Pairs pairs = in_pairs(surface);
    FOR_BINNED(BINS, EXACT_LIGHTS, pin_to_loop(surface, index); color += light_from(index, surface, pairs, offset, root_of_fraction, lux))
    return lux;
}
