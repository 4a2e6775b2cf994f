// The volume's probes lie in columns that follow the view, each layer farther than the last by one ratio. A probe is an ambient cube,
// whose six faces are stacked along z.
#ifndef VOLUME_LAYOUT_GLSL
#define VOLUME_LAYOUT_GLSL

const vec3 INDIRECT_PROBES = vec3(INDIRECT_COLUMNS, INDIRECT_ROWS, INDIRECT_LAYERS);
const float INDIRECT_FIRST_LAYER_M = 0.4;
const float INDIRECT_LAYER_RATIO = 1.8;

// In probes, from the first one's centre to the last one's.
vec3 place_among_probes(vec4 clip, float distance) {
    vec2 across = (clip.xy / max(clip.w, 1e-9) * 0.5 + 0.5) * INDIRECT_PROBES.xy - 0.5;
    return clamp(vec3(across, log2(max(distance, 1e-3) / INDIRECT_FIRST_LAYER_M) / log2(INDIRECT_LAYER_RATIO)), vec3(0.0), INDIRECT_PROBES - 1.0);
}

#endif
