// Lights the G-buffer, into a specular and a diffuse image. The second has no albedo in it.
//
// There is a pass for each kind of pixel, so that none holds the registers of another's lobe. The core one comes first, and clears.

#define DEFERRED 1
#define SPLIT 1
#include "shading/deferred/gbuffer.glsl"

uint packed_lobe;
#if SKIN
#define SKIN_ROW params.skin_rows.at[packed_lobe & 63u]
#define LOBES params.light.lobes.at[SKIN_ROW]
#define skin_thickness() square(float(packed_lobe >> 6) / 63.0)
#endif
#define anisotropy_at(normal) unpack_anisotropy(packed_lobe, normal)
#include "shading/forward/shading.glsl"

const uint OWN_KIND = bool(SKIN) ? SKIN_PIXEL : bool(ANISOTROPY) ? ANISOTROPIC_PIXEL : CORE_PIXEL;

layout(location = 0) out vec4 out_specular;
layout(location = 1) out vec4 out_diffuse;
#if SCATTERS
layout(location = 2) out uint out_skin;
#elif SPECULAR_GBUFFER
layout(location = 2) out uvec4 out_lobe;
#endif

void main() {
    // A helper invocation may lie beyond the edge.
    ivec2 pixel = min(THIS_PIXEL, textureSize(sampled_uint[params.words], 0) - 1);
    uvec2 words = texelFetch(sampled_uint[params.words], pixel, 0).rg;
    out_specular = out_diffuse = vec4(0.0);
    packed_lobe = stored_lobe(words);
    if (words.y != 0u && kind_of_pixel(words) == OWN_KIND) {
        vec3 offset = offset_at(vec3(gl_FragCoord.xy, texelFetch(sampled_2d[params.depth], pixel, 0).r));
        vec3 smooth_normal = unpack_smooth_normal(words);
        // The G-buffer has no room to say which level a surface is of.
        set_receiver_surface(unpack_bulge(words), true);
        float sunlight = sunlight_on(offset, smooth_normal);
        Inputs inputs = unpack_inputs(words, max(texelFetch(sampled_2d[params.albedo], pixel, 0), MIN_ALBEDO));
        // These wait in pairs until the lights are done.
        uvec2 pairs = uvec2(packHalf2x16(inputs.base.rg), packHalf2x16(vec2(inputs.base.b, takes_decals(words))));
        vec3 color = shade_inputs(inputs, offset, smooth_normal, micro_shadowed(sunlight, inputs));
        vec4 waited = vec4(unpackHalf2x16(pairs.x), unpackHalf2x16(pairs.y));
        vec4 decals = bool(DECALS) && waited.a > 0.0 ? decal_light(offset + zero_after(color.g), inputs.normal) : vec4(0.0, 0.0, 0.0, 1.0);
        // Alpha takes from the emission that is there already.
        out_specular = vec4(exposed((color - diffuse_part) * decals.a + decals.rgb), 1.0 - decals.a);
        out_diffuse.rgb = exposed(diffuse_part * decals.a / waited.rgb);
#if SCATTERS && SKIN
        out_skin = SKIN_ROW + 1u;
#endif
    } else if (OWN_KIND != CORE_PIXEL) {
        discard;
    }
#if SPECULAR_GBUFFER && !SCATTERS
    out_lobe = lobe_words;
#endif
}
