// A histogram of the picture's luminance, in stops, from a grid of samples. One workgroup does it all.

#include "lib/images.glsl"
#include "lib/math.glsl"

const uvec2 GRID = uvec2(96u, 64u);

shared uint bins[HISTOGRAM_BINS];

void main() {
    uint thread = gl_LocalInvocationIndex;
    bins[thread] = 0u;
    barrier();
    for (uint i = thread; i < GRID.x * GRID.y; i += HISTOGRAM_BINS) {
        vec2 uv = (vec2(i % GRID.x, i / GRID.x) + 0.5) / vec2(GRID);
        float light = luminance(textureLod(sampled_2d[params.color], uv, 0.0).rgb);
        // No exposure changes pure black, so it has no say.
        if (light > 0.0) {
            float place = clamp((log2(light) - LOWEST_STOP) * BINS_PER_STOP, 0.0, float(HISTOGRAM_BINS) - 1.001);
            // The middle of the picture counts most. Sharing a sample between two bins keeps the mean exact.
            float weight = 1024.0 * (1.0 - 1.6 * dot(uv - 0.5, uv - 0.5));
            atomicAdd(bins[uint(place)], uint(weight * (1.0 - fract(place))));
            atomicAdd(bins[uint(place) + 1u], uint(weight * fract(place)));
        }
    }
    barrier();
    params.histogram.at[thread] = bins[thread];
}
