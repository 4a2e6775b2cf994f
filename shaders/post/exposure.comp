// Histograms of the luminance of the backdrop and of surfaces, in stops, from a grid of samples. One workgroup does it all.
// With `BACKDROP` it only notes the samples, before anything is blended over them.

#include "lib/images.glsl"
#include "lib/math.glsl"

shared uint bins[2u * HISTOGRAM_BINS];

void main() {
    uint thread = gl_LocalInvocationIndex;
    bins[thread] = bins[HISTOGRAM_BINS + thread] = 0u;
    barrier();
    vec2 size = vec2(textureSize(sampled_2d[params.color], 0));
    for (uint i = thread; i < COLUMNS * ROWS; i += HISTOGRAM_BINS) {
        vec2 uv = (vec2(i % COLUMNS, i / COLUMNS) + 0.5) / vec2(COLUMNS, ROWS);
        float light = luminance(texelFetch(sampled_2d[params.color], ivec2(uv * size), 0).rgb);
        if (bool(BACKDROP)) {
            params.new_backdrop.at[i] = light;
        // No exposure changes pure black, so it has no say.
        } else if (light > 0.0) {
            bool is_surface = texelFetch(sampled_2d[params.depth], ivec2(uv * size), 0).r > 0.0
                || (params.has_backdrop != 0u && abs(light - params.backdrop.at[i]) > 0.1 * light);
            float place = clamp((log2(light) - LOWEST_STOP) * BINS_PER_STOP, 0.0, float(HISTOGRAM_BINS) - 1.001);
            uint bin = uint(place) + uint(is_surface) * HISTOGRAM_BINS;
            // The centre of the picture counts most. Sharing a sample between two bins keeps the mean exact.
            float weight = 1024.0 * (1.0 - 1.6 * dot(uv - 0.5, uv - 0.5));
            atomicAdd(bins[bin], uint(weight * (1.0 - fract(place))));
            atomicAdd(bins[bin + 1u], uint(weight * fract(place)));
        }
    }
    barrier();
    if (!bool(BACKDROP)) {
        params.histograms.at[thread] = bins[thread];
        params.histograms.at[HISTOGRAM_BINS + thread] = bins[HISTOGRAM_BINS + thread];
    }
}
