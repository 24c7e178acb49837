// Package lcpbuild computes LCP information from a mapped CSA alone, by the irreducible
// LCP algorithm of Sirén, Sampled Longest Common Prefix Array (2010), sections 4 to 6.
// It works in tasks by text range. The code and its method are in internal/lcpbuild.
package lcpbuild

import (
	"context"
	"path/filepath"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/front"
	"github.com/slcp/slcp/internal/lcpbuild"
	"github.com/slcp/slcp/internal/query/store"
)

// Kind is a kind of LCP file: "plcp", "sampled", "plcp-plain", "plcp-sparse" or "dac".
type Kind = store.Kind

// Options says which files to build.
type Options struct {
	Paths map[Kind]string // where each kind is written; a shard needs only the keys
	Rate  uint64          // the most steps of a sampled lookup, and the q of plcp-sparse
	// Deprecated: The zero value gives the smallest layout of sampled.
	Layout succinct.Layout
	// Deprecated: Pass a stages.Sample to the method Build of stages.LCP.
	Samples *worklog.Samples
	// Ladder, if not empty, is the path of the CSA's ladder, from stages.Ladder. The scan
	// uses it if it fits the memory. The files are the same either way.
	Ladder string
}

// Build scans the CSA and writes the files durably. Finished text windows go to the log
// at logPath, which a later call takes up and the caller removes. It reports n symbols
// of progress for the scan and n more for the files.
func Build(ctx context.Context, env diskbwt.Env, csa *diskbwt.CSA, o Options, logPath string) (store.LCPStats, error) {
	return lcpbuild.Build(ctx, front.Complete(env, filepath.Dir(logPath)), inner(csa), lcpbuild.Options(o), logPath)
}

// ScanShard does one of shards equal parts of the scan, numbered from 0, into the log
// at logPath. It reports that part's symbols as progress.
func ScanShard(ctx context.Context, env diskbwt.Env, csa *diskbwt.CSA, o Options, logPath string, shard, shards int) error {
	return lcpbuild.ScanShard(ctx, front.Complete(env, filepath.Dir(logPath)), inner(csa), lcpbuild.Options(o), logPath, shard, shards)
}

// Gather writes the files from the logs of all shards, or from the whole log of a Build.
// It reports n symbols of progress. The CSA does not become resident.
func Gather(ctx context.Context, env diskbwt.Env, csa *diskbwt.CSA, o Options, logPaths []string) (store.LCPStats, error) {
	var dir string
	if len(logPaths) > 0 {
		dir = filepath.Dir(logPaths[0])
	}
	return lcpbuild.Gather(ctx, front.Complete(env, dir), inner(csa), lcpbuild.Options(o), logPaths)
}

// ReadPLCP fills dst with the values from a text position on, out of the "plcp" file that was
// built for the CSA. It maps the file for the call, so it suits long stretches.
func ReadPLCP(csa *diskbwt.CSA, path string, position uint64, dst []uint64) error {
	return lcpbuild.ReadPLCP(inner(csa), path, position, dst)
}

func inner(csa *diskbwt.CSA) *csafile.CSA { return (*csafile.CSA)(csa) }
