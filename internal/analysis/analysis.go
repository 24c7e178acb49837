// Package analysis answers questions about a collection from its index alone: distinct
// k-mers, shortest unique substrings and maximal repeats.
//
// In all three a word lies within one sequence and, in DNA, holds no N.
package analysis

import (
	"errors"

	"github.com/slcp/slcp/index"
)

// Env is what an analysis may use. Memory and Threads are those that the index was opened with.
type Env struct {
	Memory   int64
	Threads  int
	Work     string              // the folder for scratch files
	Progress func(entries int64) // may be nil; hears of n entries in all
}

// lookupBytes returns the size of the files that SA lookups read all over.
func lookupBytes(info index.Info) int64 { return info.Bytes["csa"] + info.Bytes["sa_samples"] }

func requireLCP(info index.Info) error {
	if len(info.Kinds) == 0 {
		return errors.New("the index has no LCP structure; build one with slcp lcp")
	}
	return nil
}
