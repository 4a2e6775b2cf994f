#ifndef BLUE_NOISE_GLSL
#define BLUE_NOISE_GLSL

// Evenly spread from 0 to 1.
float blue_noise(BlueNoise noise, ivec2 pixel) {
    uvec2 cell = uvec2(pixel) % NOISE_SIZE;
    return noise.values.at[cell.y * NOISE_SIZE + cell.x];
}

#endif
