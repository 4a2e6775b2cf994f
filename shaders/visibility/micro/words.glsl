// Pixels lie in upright strips, so that those of a small mesh are near each other in memory.
uint word_of(uvec2 pixel, uvec2 size) {
    return (pixel.x - pixel.x % STRIP_PX) * size.y + pixel.y * STRIP_PX + pixel.x % STRIP_PX;
}
