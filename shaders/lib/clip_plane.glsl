// Ends a vertex shader whose view has a clip plane. That shader's own `main` has been renamed.

// In clip space, so that it serves any shader alike.
layout(push_constant) uniform Clipping { vec4 view_clip_plane; };

#undef main
void main() {
    unclipped_main();
    gl_ClipDistance[0] = dot(view_clip_plane, gl_Position);
}
