// Package pipeline builds and changes indexes: within a memory budget, with checkpoints,
// and so that a reader sees the old index or the new one and nothing in between.
//
// A build reads its inputs into a spool on disk while chunks from the front of it are
// sorted side by side. Chunk CSAs are merged as they come, in tiers, so that each symbol
// is ranked a few times however many chunks there are. One scan of the final CSA then
// gives the SA samples and the LCP files, and renaming publishes the result.
//
// Every function resumes if it is called again with the same arguments after an error,
// a cancellation or a crash. A journal names the finished pieces and holds fingerprints
// of the input that they came from. Memory and threads may differ from call to call; the
// bytes of the index do not depend on them.
//
// To read the source, start at build.go, which calls the stages in order.
package pipeline
