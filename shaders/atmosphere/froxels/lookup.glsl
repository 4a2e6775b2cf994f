// Reads a grid of froxels.
#ifndef FROXEL_LOOKUP_GLSL
#define FROXEL_LOOKUP_GLSL

#include "lib/layered_images.glsl"
#include "lib/math.glsl"

bool exists(FroxelGrid grid) {
    return grid.slicing.z > 0.0;
}

// `clip` is that of any point on the ray.
vec4 froxel_at(FroxelGrid grid, vec4 clip, float distance) {
    float along = saturate(log2(max(grid.slicing.x * distance + grid.slicing.y, 1.0)) * grid.slicing.z);
    vec3 uvw = vec3(clip.xy / max(clip.w, 1e-9) * 0.5 + 0.5, (along * float(FROXEL_SLICES - 1u) + 0.5) / float(FROXEL_SLICES));
    return textureLod(sampled_3d[grid.image], uvw, 0.0);
}

// A texel of the media has their optical depth, and their mean colour times that. Unlike light and transmittance, both grow evenly
// through even fog, so filtering is exact there however thick it is.
vec3 through_media(vec3 nits, vec4 clip, float distance, vec3 opacity) {
    if (!exists(params.light.media)) {
        return nits;
    }
    vec4 media = froxel_at(params.light.media, clip, distance);
    float clear = exp(-media.a);
    return nits * clear + media.rgb * opacity * ((1.0 - clear) / (max(media.a, 1e-6) * max(params.view.exposure, 1e-30)));
}

#endif
