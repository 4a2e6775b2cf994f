// Copies each visible instance to its place in the stream that vertex shaders read.

#include "visibility/culling/placed.glsl"
#include "visibility/culling/rank.glsl"

void main() {
    uint row = gl_GlobalInvocationID.x;
    uint lod = selected_lod(row);
    if (lod == params.lod_count) {
        return;
    }
#define BATCH params.batches.at[batch]
    uint batch = params.instances.at[row].batch;
    uint rank = rank_of(lod, row);
    mat3x4 rows = offset_from_mesh(row, batch);
    STORE_ROWS(params.stream.at[rank].offset_from_mesh, rows);
    params.stream.at[rank].material = BATCH.material;
    params.stream.at[rank].motion = params.instances.at[row].moved_in == params.moves_version ? params.instances.at[row].motion : UNMOVED;
    params.stream.at[rank].lod = lod;
    params.stream.at[rank].batch = batch;
}
