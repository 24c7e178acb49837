package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/stages"
)

const (
	partPrefix = "csa-"
	// fanIn is how much larger than a part its left neighbour may be for a merge to be due.
	// A merge rewrites both but ranks only the smaller, at about this many times the cost a symbol.
	fanIn = 24
)

// part is the CSA of the sequences [Lo, Hi) of the collection.
type part struct {
	Lo, Hi        uint64
	Symbols, Runs uint64
	Size          int64
	ID            uint64
	Own           bool   // whether it is a checkpoint, and not the CSA of a finished index
	Path          string // if it is not
}

func (r *run) pathOf(p part) string {
	if !p.Own {
		return p.Path
	}
	if r.command == "import" { // which learns the number of sequences only from the file
		return r.checkpoint(partPrefix + "imported")
	}
	return r.checkpoint(fmt.Sprintf("%s%d-%d", partPrefix, p.Lo, p.Hi))
}

func (r *run) parts() []part {
	r.journalMu.Lock()
	defer r.journalMu.Unlock()
	return slices.Clone(r.journal.Parts)
}

func describe(csa *diskbwt.CSA, lo uint64) part {
	return part{Lo: lo, Hi: lo + csa.Sequences, Symbols: csa.Symbols, Runs: csa.Runs, Size: csa.File.Size(), ID: csa.File.ID, Path: csa.File.Path}
}

// addPart puts a part in the place of those that it covers.
func (j *journal) addPart(p part) {
	j.Parts = slices.DeleteFunc(j.Parts, func(q part) bool { return p.Lo <= q.Lo && q.Hi <= p.Hi })
	j.Parts = append(j.Parts, p)
	slices.SortFunc(j.Parts, func(a, b part) int { return int(a.Lo - b.Lo) })
}

// bring adds the CSA of a finished index, unless a checkpoint holds it already.
func (j *journal) bring(p part) {
	if !covers(j.Parts, p.Lo) {
		j.addPart(p)
	}
}

func covers(parts []part, sequence uint64) bool {
	return slices.ContainsFunc(parts, func(p part) bool { return p.Lo <= sequence && sequence < p.Hi })
}

// commitPart journals a checkpoint that a stage has written.
func (r *run) commitPart(p part, marks ...mark) error {
	csa, err := diskbwt.Open(r.pathOf(p))
	if err != nil {
		return err
	}
	p = describe(csa, p.Lo)
	p.Own, p.Path = true, ""
	return errors.Join(csa.Close(), r.record(func(j *journal) {
		j.addPart(p)
		j.Task.Alphabet, j.Result = csa.Alphabet, nil
		for _, m := range marks {
			j.addMark(m)
		}
	}))
}

// weight is about what a part costs a merge in memory.
func (p part) weight(g job.Geometry) int64 {
	return p.Size + 56*int64(p.Symbols>>g.AnchorShift+p.Hi-p.Lo)
}

// nextMerge returns i such that parts i and i+1 are to be merged, or -1.
//
// Parts pile up from left to right. One is merged into its left neighbour once it is worth
// rewriting that, or if waiting longer could make the two too large for memory. At the end,
// the smallest go first.
func nextMerge(parts []part, g job.Geometry, memory int64, final bool) int {
	last := -1
	for i := range len(parts) - 1 {
		a, b := parts[i], parts[i+1]
		if a.Hi != b.Lo {
			continue
		}
		if b.Symbols*fanIn >= a.Symbols || a.weight(g)+3*b.weight(g) > memory/4*3 {
			return i
		}
		if final {
			last = i
		}
	}
	return last
}

// mergeParts does the merges that are due, or with final all of them.
func (r *run) mergeParts(ctx context.Context, memory int64, final bool, progress *meter) error {
	for {
		parts := r.parts()
		i := nextMerge(parts, r.geometry, memory, final)
		if i < 0 {
			return nil
		}
		a, b := parts[i], parts[i+1]
		both := part{Lo: a.Lo, Hi: b.Hi, Own: true}
		progress.advance(0)
		if err := stages.Merge(ctx, r.env(memory, progress.advance), r.pathOf(a), r.pathOf(b), r.pathOf(both)); err != nil {
			return r.shortOfMerge(err, parts)
		}
		if err := r.commitPart(both); err != nil {
			return err
		}
		for _, p := range parts[i : i+2] {
			if p.Own {
				if err := r.remove(r.pathOf(p)); err != nil {
					return err
				}
			}
		}
	}
}

// shortOfMerge widens a merge's lack of memory to what merging and scanning all parts takes.
func (r *run) shortOfMerge(err error, parts []part) error {
	var short *job.MemoryError
	if errors.As(err, &short) {
		var weight int64
		var symbols uint64
		for _, p := range parts {
			weight, symbols = weight+p.weight(r.geometry), symbols+p.Symbols
		}
		// Interleaving can break runs up, so the whole may be larger than its parts.
		short.Need = max(short.Need, weight+weight/4+stages.ScanMemory(r.geometry, symbols))
	}
	return err
}
