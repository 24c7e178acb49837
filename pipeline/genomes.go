package pipeline

import (
	"bytes"
	"context"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/internal/analysis/genome"
	"github.com/slcp/slcp/internal/disk/names"
	"github.com/slcp/slcp/internal/input/filename"
	"github.com/slcp/slcp/internal/input/seqio"
)

// seams returns where the records of each later index of a merge start, and where those of an addition do.
func seams(base *existing, others []*existing) (firsts []uint64) {
	if base == nil {
		return nil
	}
	first := uint64(0)
	for _, e := range append([]*existing{base}, others...) {
		first += e.records()
		firsts = append(firsts, first)
	}
	return firsts
}

// warnOfGenomes reports names that will not group into the genomes that were meant. It returns
// what would tell repeated names apart, as that depends on the same facts.
func (r *run) warnOfGenomes(ctx context.Context, list *names.List, seams []uint64) (remedy string, err error) {
	var census, added genome.Census
	var prefixedTwice []byte
	addsOwnNames := r.task.Command == "add" && !r.task.NameByFile // so a shared sample is meant
	stems := stemParts{seams: seams, last: map[uint64]int{}, room: int(r.budget.Working() / 2 / stemBytes)}
	_, err = list.Tally(ctx, func(record uint64, name []byte) bool {
		census.Add(name)
		if prefixedTwice == nil && r.task.NameByFile && (seams == nil || record >= seams[0]) && namesGenomeTwice(name) {
			prefixedTwice = bytes.Clone(name)
		}
		if !addsOwnNames {
			stems.add(record, name)
		} else if record >= seams[0] {
			added.Add(name)
		}
		return false
	})
	if err != nil {
		return "", err
	}
	if warning := census.Ungrouped(); warning != "" {
		if addsOwnNames && !added.NamesGenomes() {
			warning += "; an added file is one genome only if add is given --name-by-file"
		}
		r.report.warnf("%s", warning)
	}
	if warning := census.Folded(); warning != "" {
		r.report.warnf("%s", warning)
	} else if prefixedTwice != nil {
		r.report.warnf("names such as %s said which genome they are of before their file's stem was put in front; leave out --name-by-file to keep them as they were",
			seqio.DisplayName(prefixedTwice))
	}
	var shared names.Tally
	if len(stems.last) > 0 {
		tallies, err := list.Tally(ctx, stems.comesAgain)
		if err != nil {
			return "", err
		}
		shared = tallies[0]
	}
	if shared.Count > 0 {
		r.report.warnf("the index had %s with the stem of an added file, which now count as one genome with it; the first is record %d, %s; "+
			"if they are two genomes, rename one file and index it again, or give --genomes a table",
			count(shared.Count, "record"), shared.First+1, seqio.DisplayName(list.Name(shared.First)))
	}
	switch {
	case r.task.NameByFile && shared.Count == 0:
		return "--name-by-file cannot tell apart those of one file", nil
	case census.NamesGenomes():
		return "queries tell them apart with --unique-names", nil
	}
	return "if they come from different files, build with --name-by-file to tell them apart", nil
}

// namesGenomeTwice reports whether a name is PanSN without its first genome too.
func namesGenomeTwice(name []byte) bool {
	prefix, form := genome.Parse(name)
	if form != genome.Haplotype {
		return false
	}
	_, form = genome.Parse(name[len(prefix)+1:])
	return form == genome.Haplotype
}

// stemBytes bounds what an entry of stemParts costs while its map grows.
const stemBytes = 64

// stemParts finds the stems that stand on both sides of a seam.
type stemParts struct {
	seams []uint64
	last  map[uint64]int // the last part that has a stem, by its hash; the first part is left out
	room  int            // for so many stems; further ones go unchecked
}

// partOf returns the hash of a record's STEM#1, and how many seams lie before it.
func (s *stemParts) partOf(record uint64, name []byte) (stem uint64, part int, ok bool) {
	prefix, form := genome.Parse(name)
	if len(s.seams) == 0 || form != genome.Haplotype || !bytes.HasSuffix(name[:len(prefix)+1], []byte(filename.Haplotype)) {
		return 0, 0, false
	}
	part, _ = slices.BinarySearch(s.seams, record+1)
	return xxhash.Sum64(prefix), part, true
}

func (s *stemParts) add(record uint64, name []byte) {
	if stem, part, ok := s.partOf(record, name); ok && part > 0 && len(s.last) < s.room {
		s.last[stem] = part
	}
}

// comesAgain reports whether a later part has the stem of a record.
func (s *stemParts) comesAgain(record uint64, name []byte) bool {
	stem, part, ok := s.partOf(record, name)
	return ok && s.last[stem] > part
}
