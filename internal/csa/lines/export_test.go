package lines

// ChunkLines is lowered to make a small window several chunks.
var ChunkLines = &chunkLines
