// Counts a layer. Green is for `debug/paint.frag`, which would otherwise dim the band.

layout(location = 0) out vec4 out_count;

void main() {
    out_count = vec4(1.0);
}
