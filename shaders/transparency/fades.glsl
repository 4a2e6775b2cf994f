// What is left of a shield or of a soft card. `gap_m` is how far the ray goes on to the opaque scene.
float faded(Fades fades, vec3 normal, vec3 to_eye, float gap_m) {
    // On a ball, this is the distance from the centre of its picture.
    float radius = sqrt(saturate(1.0 - square(dot(normalize(normal), to_eye))));
    float rim = smoothstep(fades.rim.x, fades.rim.y, radius) * (1.0 - smoothstep(fades.rim.y, 1.0001, radius));
    float contact = square(saturate(1.0 - gap_m / max(fades.contact_m, 1e-12)));
    return mix(fades.body, 1.0, max(rim, contact)) * saturate(gap_m / max(fades.depth_m, 1e-12));
}
