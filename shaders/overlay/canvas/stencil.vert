// A quad on the near plane for each tile that is hidden. The others have no area.

#include "lib/images.glsl"
#include "lib/math.glsl"

void main() {
    int across = textureSize(early_2d[params.tiles], 0).x;
    ivec2 tile = ivec2(gl_VertexIndex / 6 % across, gl_VertexIndex / 6 / across);
    ivec2 corner = quad_corner(gl_VertexIndex);
    bool is_hidden = texelFetch(early_2d[params.tiles], tile, 0).r == 0.0;
    gl_Position = vec4(vec2(is_hidden ? tile + corner : tile) * params.tile_size - 1.0, 1.0, 1.0);
}
