// Projected decals. Most kinds change the material before it is lit. What they emit is added afterwards, in a second walk, so that
// it holds no registers across the lights.

#include "lib/bins.glsl"
#include "lib/images.glsl"
#include "lib/packing.glsl"
#include "lib/view.glsl"
#include "material/inputs.glsl"
#include "material/lent.glsl"
#include "particles/influence/map.glsl"

#define DECAL_BINS params.light.decals
#define DECAL DECAL_BINS.rows.at[index]
#define PRINT DECAL_BINS.materials.at[DECAL.material]
#define PRINT_LOBES params.light.lobes.at[DECAL.material]

// Where a point is on a decal.
struct Imprint {
    vec2 uv;
    vec2 dx;
    vec2 dy;
    float weight;
};

// From -0.5 to 0.5 within its box.
vec3 in_box(uint index, vec3 offset) {
    return (offset + (params.view.eye - DECAL.reach.xyz)) * mat3(DECAL.rows[0], DECAL.rows[1], DECAL.rows[2]);
}

// Before its alpha. It fades over the last fifth toward either end of the box.
float decal_weight(uint index, vec3 place, vec3 normal) {
    float within = max(abs(place.x), abs(place.z)) <= 0.5 ? saturate(5.0 - 10.0 * abs(place.y)) : 0.0;
    return within * saturate(dot(normal, DECAL.facing) + DECAL.facing_offset) * DECAL.opacity;
}

// The neighbouring pixels' rays meet the surface's plane. Unlike a derivative, that holds at edges, and for a deferred pass.
Imprint imprint(uint index, vec3 offset, vec3 normal) {
    vec3 place = in_box(index, offset);
    Imprint found = Imprint(place.xz + 0.5, vec2(0.0), vec2(0.0), decal_weight(index, place, normal));
    if (DECAL.per_press > 0.0) {
        found.weight *= saturate(influence_at(params.light.prints, offset.xz + params.view.eye.xz).z * DECAL.per_press);
    }
    if (found.weight > 0.0) {
        mat2x3 uv_rows = mat2x3(DECAL.rows[0], DECAL.rows[2]);
        vec3 ray = to_eye_from(offset);
        float slant = dot(ray, normal);
        vec2 along_ray = ray * uv_rows / (abs(slant) > 1e-9 ? slant : 1e-9);
        float depth = (params.view.clip_from_offset * vec4(offset, 1.0)).w;
        vec3 right = params.view.offset_from_pixel[0].xyz;
        vec3 down = params.view.offset_from_pixel[1].xyz;
        found.dx = (right * uv_rows - along_ray * dot(right, normal)) * depth;
        found.dy = (down * uv_rows - along_ray * dot(down, normal)) * depth;
    }
    return found;
}

vec4 decal_map(uint index, Imprint at, uint channel, vec4 otherwise) {
    if ((PRINT.present >> channel & 1u) == 0u) {
        return otherwise;
    }
    mat2x3 rows = mat2x3(PRINT.uv_from_mesh[2u * channel], PRINT.uv_from_mesh[2u * channel + 1u]);
    uint handle = PRINT.maps[channel];
    return textureGrad(DIVERGENT_TEXTURE(handle), vec3(at.uv, 1.0) * rows, at.dx * mat2(rows), at.dy * mat2(rows));
}

vec4 decal_lobe_map(uint index, Imprint at, uint slot) {
    if ((PRINT_LOBES.present >> slot & 1u) == 0u) {
        return vec4(1.0);
    }
    mat2x3 rows = mat2x3(PRINT_LOBES.uv_from_mesh[2u * slot], PRINT_LOBES.uv_from_mesh[2u * slot + 1u]);
    uint handle = PRINT_LOBES.maps[slot];
    return textureGrad(DIVERGENT_TEXTURE(handle), vec3(at.uv, 1.0) * rows, at.dx * mat2(rows), at.dy * mat2(rows));
}

#include "material/decal_hook.glsl"

void read_finish(inout Inputs print, uint index, Imprint at) {
    if (DECAL.kind != GEOMETRY && DECAL.kind != DARKENING) {
        vec2 own = unpackUnorm2x16(PRINT.metallic_roughness) * decal_map(index, at, METALLIC_ROUGHNESS, vec4(1.0)).bg;
        print.metallic = own.x;
        print.roughness = own.y;
        print.emission = print.base.rgb * PRINT.traits.glow_nits + unpack_rgb(PRINT.emissive_nits) * decal_map(index, at, EMISSIVE, vec4(1.0)).rgb;
    }
}

void read_relief(inout Inputs print, uint index, Imprint at, vec3 normal) {
    if (DECAL.kind == STANDARD_DECAL || DECAL.kind == GEOMETRY) {
        print.occlusion = mix(1.0, decal_map(index, at, OCCLUSION, vec4(1.0)).r, PRINT.occlusion_strength);
        vec2 lean = (decal_map(index, at, NORMAL, vec4(0.5)).xy * 2.0 - 1.0) * PRINT.normal_scale;
        // Green is up, and v runs down.
        print.normal = DECAL.right * lean.x - DECAL.down * lean.y;
        print.normal += normal * (sqrt(max(1.0 - dot(lean, lean), 0.01)) - dot(print.normal, normal));
    }
}

void read_traits(inout Inputs print, uint index, Imprint at) {
    print.fuzz = PRINT.traits.fuzz;
    print.translucency = PRINT.traits.translucency;
    print.wetness = PRINT.traits.wetness;
    print.porosity = PRINT.traits.porosity;
    if (DECAL.has_masks != 0u) {
        vec4 masks = vec4(decal_lobe_map(index, at, SOFTNESS_SLOT).rg, decal_lobe_map(index, at, WETNESS_SLOT).rg);
        print.fuzz *= masks.x;
        print.translucency *= masks.y;
        print.wetness *= masks.z;
        print.porosity *= print.porosity > 0.0 ? masks.w : 1.0;
    }
}

// A custom shader needs all of a material at once. Otherwise each part is read where it is blended, and holds registers only there.
#define LATE(read) if (!HAS_DECAL_HOOKS) { read; }

// A decal's own material. Alpha is how much of it shows.
Inputs print_at(uint index, Imprint at, vec3 offset, vec3 normal) {
    Inputs print = plain_inputs(unpack_unorms(PRINT.base_color) * decal_map(index, at, BASE_COLOR, vec4(1.0)), normal, 0.0, 1.0, 1.0);
    if (HAS_DECAL_HOOKS) {
        read_finish(print, index, at);
        read_relief(print, index, at, normal);
        read_traits(print, index, at);
        run_decal_hook(index, at, print, offset, normal);
    }
    print.base.a *= at.weight;
    return print;
}

void paint_with(uint index, inout Inputs inputs, vec3 offset, vec3 normal) {
    if (DECAL.kind >= ADDITIVE) {
        return;
    }
    Imprint at = imprint(index, offset, normal);
    if (at.weight <= 0.0) {
        return;
    }
    Inputs print = print_at(index, at, offset, normal);
    float alpha = print.base.a;
    if (DECAL.kind == DARKENING) {
        inputs.base.rgb *= mix(vec3(1.0), print.base.rgb, alpha);
        LATE(read_traits(print, index, at))
        inputs.wetness = max(inputs.wetness, print.wetness * alpha);
        return;
    }
    if (DECAL.kind != GEOMETRY) {
        // What it transmits is the surface under it, in its own tint.
        float through = DECAL.transmits != 0u ? PRINT_LOBES.transmission * decal_lobe_map(index, at, TRANSMISSION_SLOT).r : 0.0;
        inputs.base.rgb = mix(inputs.base.rgb, print.base.rgb * mix(vec3(1.0), inputs.base.rgb, through), alpha);
        LATE(read_finish(print, index, at))
        float porosity = porosity_of(inputs.porosity, inputs.metallic, inputs.roughness);
        inputs.metallic = mix(inputs.metallic, print.metallic, alpha * (1.0 - through));
        inputs.roughness = mix(inputs.roughness, print.roughness, alpha);
        inputs.porosity = porosity * (1.0 - alpha);
        float implied = porosity_of(-1.0, print.metallic, print.roughness);
        LATE(read_traits(print, index, at))
        inputs.porosity += alpha * (print.porosity < 0.0 ? implied : print.porosity);
        inputs.wetness = mix(inputs.wetness, print.wetness, alpha);
        inputs.fuzz = mix(inputs.fuzz, print.fuzz, alpha);
        inputs.translucency = mix(inputs.translucency, print.translucency, alpha);
        if (PRINT.traits.tint > 0.0) {
            TINT_BY_RAMP(inputs, offset, PRINT_LOBES.tints, RAMP_STEPS, PRINT.traits.tint * decal_lobe_map(index, at, IRIDESCENCE_SLOT).r * alpha)
        }
        if (DECAL.lends != 0u) {
            lend(Lender(DECAL.material, alpha, at.uv, at.dx, at.dy, DECAL.right));
        } else {
            lender.weight *= 1.0 - alpha;
        }
    }
    if (DECAL.kind != THIN) {
        LATE(read_relief(print, index, at, normal))
        inputs.occlusion = mix(inputs.occlusion, print.occlusion, alpha);
        inputs.normal = safe_normalize(mix(inputs.normal, print.normal, alpha));
    }
}

void paint_decals(inout Inputs inputs, vec3 offset, vec3 smooth_normal) {
    FOR_BINNED(DECAL_BINS, ALL_ROWS, paint_with(index, inputs, offset, smooth_normal))
}

void shine_with(uint index, inout vec4 light, vec3 offset, vec3 normal) {
    bool emits = PRINT.emissive_nits != 0ul || PRINT.traits.glow_nits > 0.0 || DECAL.kind == BLENDED_DECAL || DECAL.hook != 0u;
    if (!emits || DECAL.kind == GEOMETRY || DECAL.kind == DARKENING) {
        return;
    }
    Imprint at = imprint(index, offset, normal);
    if (at.weight > 0.0) {
        Inputs print = print_at(index, at, offset, normal);
        LATE(read_finish(print, index, at))
        light *= DECAL.kind == BLENDED_DECAL ? 1.0 - print.base.a : 1.0;
        light.rgb += print.emission * print.base.a;
    }
}

// What decals emit, and in alpha the fraction of the surface's own light that they leave.
vec4 decal_light(vec3 offset, vec3 normal) {
    vec4 light = vec4(0.0, 0.0, 0.0, 1.0);
    if (DECAL_BINS.emits != 0u) {
        FOR_BINNED(DECAL_BINS, ALL_ROWS, shine_with(index, light, offset, normal))
    }
    return light;
}
