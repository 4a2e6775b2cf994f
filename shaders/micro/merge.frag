// Brings the depth of micro triangles into a depth image.

layout(buffer_reference, scalar, buffer_reference_align = 4) readonly buffer Depths { float at[]; };

void main() {
    uvec2 pixel = uvec2(gl_FragCoord.xy) - params.corner;
    uint index = pixel.y * params.width + pixel.x;
    gl_FragDepth = Depths(params.words).at[bool(SHADOW) ? index : 2u * index + 1u];
}
