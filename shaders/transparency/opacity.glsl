// What layers are stored in, for those that write them and those that read.

// Optical depth. Layers add up in it, in any order, and half floats hold it well where little is revealed.
float density_of(float alpha) {
    return -log(max(1.0 - alpha, 1e-6));
}

float alpha_of(float density) {
    return 1.0 - exp(-density);
}

// From 0 at the farthest of two depths to 1 at the nearest.
float place_between(vec2 depths, float depth) {
    return (depth - depths.x) / max(depths.y - depths.x, 1e-30);
}
