// The rectangle around all that shows in one picture of a flipbook. Cards are cut to it, which spares their empty margins.

#include "lib/images.glsl"
#include "lib/math.glsl"

#define TYPE params.types.at[gl_GlobalInvocationID.x / MAX_FRAMES]
#define MATERIAL params.materials.at[TYPE.material]

const float CELLS = 32.0;

void main() {
    uint frame = gl_GlobalInvocationID.x % MAX_FRAMES;
    bool exists = frame < TYPE.flipbook.x * TYPE.flipbook.y;
    if (exists && TYPE.first_packed != NO_MAP) {
        params.trims.at[gl_GlobalInvocationID.x] = params.packed_frames.at[TYPE.first_packed + frame];
        return;
    }
    vec4 bounds = vec4(0.0, 0.0, 1.0, 1.0);
    vec2 corner = vec2(frame % max(TYPE.flipbook.x, 1u), frame / max(TYPE.flipbook.x, 1u));
    // A custom shader may draw where the map is clear.
    if (exists && TYPE.custom == 0u && (MATERIAL.present >> BASE_COLOR & 1u) != 0u) {
        uint map = MATERIAL.maps[BASE_COLOR];
        vec2 texels = vec2(textureSize(TEXTURE(map), 0)) / vec2(TYPE.flipbook);
        bool goes_by_alpha = MATERIAL.blending == OVER || MATERIAL.blending == ADD_BY_ALPHA;
        bounds = bounds.zwxy;
        [[dont_unroll]] for (float cell = 0.0; cell < CELLS * CELLS; cell++) {
            vec2 place = (vec2(mod(cell, CELLS), floor(cell / CELLS)) + 0.5) / CELLS;
            vec4 mean = textureLod(TEXTURE(map), (corner + place) / vec2(TYPE.flipbook), log2(max(texels.x, texels.y) / CELLS));
            if ((goes_by_alpha ? mean.a : max_of(mean.rgb) + mean.a * float(MATERIAL.blending != ADD)) > 1e-4) {
                bounds = saturate(vec4(min(bounds.xy, place - 1.0 / CELLS), max(bounds.zw, place + 1.0 / CELLS)));
            }
        }
    }
    params.trims.at[gl_GlobalInvocationID.x] = FrameRow(bounds.xy, bounds.zw, 1.0 / vec2(TYPE.flipbook), corner / vec2(TYPE.flipbook));
}
