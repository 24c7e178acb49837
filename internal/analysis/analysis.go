// Package analysis answers questions about a collection from its index alone: distinct
// k-mers, shortest unique substrings and maximal repeats.
//
// In all three a word lies within one sequence and, in DNA, holds no N.
package analysis

import (
	"errors"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/search"
)

// Env is what an analysis may use. Memory and Threads are those that the index was opened with.
type Env struct {
	Memory   int64
	Threads  int
	Work     string              // the folder for scratch files
	Progress func(entries int64) // may be nil; hears of n entries in all
}

// suffixBytes returns the size of the files other than the CSA that SA lookups read all over.
func suffixBytes(x *index.Index) int64 {
	source, _ := search.Internals(x)
	return arrays.SuffixBytes(source.Index)
}

func requireLCP(info index.Info) error {
	if len(info.Kinds) == 0 {
		return errors.New("the index has no LCP structure; build one with slcp lcp")
	}
	return nil
}
