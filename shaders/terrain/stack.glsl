// Resolves the layers and stamps at one place. Pages and direct shading both come through here.

#include "lib/packing.glsl"
#include "terrain/surface.glsl"
#include "terrain/rule.glsl"
#include "terrain/stamp.glsl"

const vec3 BARE_ALBEDO = vec3(0.3);

bool is_mapped(Stroke stroke, uint channel) {
    return (PAINT.material.present >> channel & 1u) != 0u;
}

mat2 uv_from_place(Stroke stroke, uint channel) {
    return mat2(PAINT.material.uv_from_mesh[2u * channel].xy, PAINT.material.uv_from_mesh[2u * channel + 1u].xy);
}

vec4 sample_paint(Stroke stroke, uint channel, vec2 place, vec2 dx, vec2 dy) {
    mat2 rows = uv_from_place(stroke, channel);
    vec2 shift = vec2(PAINT.material.uv_from_mesh[2u * channel].z, PAINT.material.uv_from_mesh[2u * channel + 1u].z);
    uint handle = PAINT.material.maps[channel];
    return textureGrad(TEXTURE(handle), place * rows + shift, dx * rows, dy * rows);
}

// `dx` and `dy` span the sample. Strokes run from the top down, so it stops once the ground is covered.
TerrainSurface resolve_stack(TerrainRow heightfield, uvec2 strokes, vec2 place, vec2 dx, vec2 dy, float footprint_m) {
    vec4 shape = shape_at(heightfield, place, dx, dy);
    Point point = point_at(place, height_at(heightfield, place), shape.xyz, footprint_m);
    vec3 albedo = vec3(0.0);
    vec2 tilt = vec2(0.0);
    // Each is what is missing from 1.
    vec2 gloss_and_shade = vec2(0.0);
    float wetness = 0.0;
    vec4 extras = vec4(0.0);
    vec4 lobe_weights = vec4(0.0);
    float open = 1.0;
    for (uint i = strokes.x; i < strokes.y && open > 0.004; i++) {
        Stroke stroke = params.stack.strokes.at[i];
        float weight = PAINT.rule.opacity;
        if (stroke.segment_count == 0u || PAINT.is_box != 0u) {
            COVERAGE(weight, PAINT.rule, heightfield, point);
        }
        if (stroke.segment_count > 0u) {
            weight *= stamp_coverage(stroke, place, footprint_m);
        }
        if (weight <= 0.0) {
            continue;
        }

        vec3 color = unpack_unorms(PAINT.material.base_color).rgb;
        if (is_mapped(stroke, BASE_COLOR)) {
            vec4 texel = sample_paint(stroke, BASE_COLOR, place, dx, dy);
            color *= texel.rgb;
            // Low texels come last. A map without alpha blends evenly.
            weight = saturate(weight + (texel.a < 1.0 ? texel.a - 0.5 : 0.0) * 8.0 * weight * (1.0 - weight));
        }
        weight *= open;
        open -= weight;
        albedo += color * weight;
        lobe_weights += vec4(equal(uvec4(PAINT.lobe_slot), uvec4(0u, 1u, 2u, 3u))) * weight;

        if (is_mapped(stroke, NORMAL)) {
            vec2 lean = (sample_paint(stroke, NORMAL, place, dx, dy).xy * 2.0 - 1.0) * PAINT.material.normal_scale;
            mat2 rows = uv_from_place(stroke, NORMAL);
            tilt += (safe_normalize(vec3(rows[0], 0.0)) * lean.x - safe_normalize(vec3(rows[1], 0.0)) * lean.y).xy * weight;
        }
        vec2 metallic_roughness = unpackUnorm2x16(PAINT.material.metallic_roughness);
        if (is_mapped(stroke, METALLIC_ROUGHNESS)) {
            metallic_roughness *= sample_paint(stroke, METALLIC_ROUGHNESS, place, dx, dy).bg;
        }
        gloss_and_shade.x += (1.0 - metallic_roughness.y) * weight;
        wetness += PAINT.material.traits.wetness * weight;
        extras += vec4(metallic_roughness.x, PAINT.material.traits.fuzz - PAINT.material.traits.tint, PAINT.material.traits.translucency, PAINT.material.traits.glow_nits) * weight;
        if (is_mapped(stroke, OCCLUSION)) {
            gloss_and_shade.y += (1.0 - sample_paint(stroke, OCCLUSION, place, dx, dy).r) * PAINT.material.occlusion_strength * weight;
        }
    }
    vec3 normal = shape.xyz * sqrt(max(1.0 - dot(tilt, tilt), 0.05)) + vec3(tilt.x, 0.0, tilt.y);
    return TerrainSurface(albedo + BARE_ALBEDO * open, normalize(normal), 1.0 - gloss_and_shade.x, shape.w * (1.0 - gloss_and_shade.y), wetness, extras, lobe_weights);
}
