// A surface that a dither fades shares its pixels with what shows through it. Texels take the two layers in turn, like the squares of
// a chessboard, so that each pixel has texels of its own layer around it.

// Along a row or a column, a layer that has a fifth of the pattern has another pixel within so many.
const int DITHER_GAP = 7;

bool is_dithered(ivec2 pixel) {
    return fetch(params.velocity, pixel).w < 1.0;
}

bool is_in_picture(ivec2 pixel) {
    return all(lessThan(uvec2(pixel), uvec2(textureSize(sampled_2d[params.depth], 0))));
}

// Depth's change for each pixel, up to the next one of the same layer. It is huge if there is none.
float slope_in_layer(ivec2 pixel, ivec2 way, bool is_fading) {
    float slope = 1e30;
    FOR(int step = 1, step <= DITHER_GAP && slope == 1e30 && is_in_picture(pixel + step * way), step++,
        if (is_dithered(pixel + step * way) == is_fading) {
            slope = (fetch(params.depth, pixel + step * way).r - fetch(params.depth, pixel).r) / float(step);
        })
    return slope;
}

// Says whether the texel is in a dither. Any nine pixels have the whole of its pattern.
bool choose_layer(ivec2 texel, out ivec2 pixel, out vec2 slopes) {
    // The last that is found of the fading surface, and of the one behind it.
    ivec4 found = ivec4(-1);
    FOR(int tap = 5, tap < 14, tap++,
        ivec2 other = pixel_of(texel) + ivec2(tap % 3, tap % 9 / 3) - 1;
        if (is_in_picture(other) && is_surface(fetch(params.depth, other).r)) {
            found = is_dithered(other) ? ivec4(other, found.zw) : ivec4(found.xy, other);
        })
    bool is_fading = found.z < 0 || ((texel.x ^ texel.y) & 1) == 1;
    pixel = is_fading ? found.xy : found.zw;
    slopes = vec2(0.0);
    FOR(int axis = 0, axis < 2 && found.x >= 0, axis++,
        ivec2 way = ivec2(1 - axis, axis);
        vec2 sides = vec2(slope_in_layer(pixel, way, is_fading), -slope_in_layer(pixel, -way, is_fading));
        // The steeper side may cross an outline.
        float slope = abs(sides.x) < abs(sides.y) ? sides.x : sides.y;
        slopes += abs(slope) < 1e30 ? vec2(way) * slope : vec2(0.0))
    return found.x >= 0;
}
