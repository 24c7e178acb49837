// Package region reads regions as samtools faidx spells them, and finds their records.
//
// A region is NAME or NAME:FROM-TO, counted from 1 with both ends included. Either number
// may be left out. A name may hold colons; braces set it off where that would be ambiguous.
// Beyond samtools, {NAME}#K is the K-th record of a repeated name.
package region

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/slcp/slcp/internal/input/seqio"
)

// End is the To of a region that runs to the end of its record.
const End = math.MaxUint64

// Region is the letters [From, To) of a record, counted from 0. It may pass the record's end.
type Region struct{ Record, From, To uint64 }

// reading is one way to take a spelling.
type reading struct {
	name     string
	copy     uint64 // from 1; 0 if the name must be unique
	suffix   string // the range, with its colon
	from, to uint64
	err      error // in the range
}

var braced = regexp.MustCompile(`(?s)^\{(.*)\}(?:#([1-9][0-9]{0,17}))?(:[^:}]*)?$`)

// readings returns a spelling as a whole name, and then as a name and a range if it has a colon.
func readings(spelling string) []reading {
	if parts := braced.FindStringSubmatch(spelling); parts != nil {
		r := ranged(parts[1], parts[3])
		r.copy, _ = strconv.ParseUint(parts[2], 10, 64) // 0 if there is none
		return []reading{r}
	}
	all := []reading{ranged(spelling, "")}
	if colon := strings.LastIndexByte(spelling, ':'); colon >= 0 {
		all = append(all, ranged(spelling[:colon], spelling[colon:]))
	}
	return all
}

func ranged(name, suffix string) reading {
	r := reading{name: name, suffix: suffix, to: End}
	from, to, _ := strings.Cut(strings.TrimPrefix(suffix, ":"), "-")
	if from != "" {
		r.from, r.err = coordinate(from)
		r.from--
	}
	if to != "" && r.err == nil {
		r.to, r.err = coordinate(to)
	}
	if r.err == nil && r.from >= r.to {
		r.err = errors.New("it ends before it starts")
	}
	return r
}

var number = regexp.MustCompile(`^\+?([0-9]+(?:\.[0-9]*)?)([eE]\+?[0-9]{1,2}|[kKmMgG])?$`)

// coordinate reads 1500, 1,500, 1.5k or 15e2.
func coordinate(text string) (uint64, error) {
	parts := number.FindStringSubmatch(strings.ReplaceAll(text, ",", ""))
	if parts == nil {
		return 0, fmt.Errorf("%q is not a position; write NAME:FROM-TO", text)
	}
	exponent := strings.NewReplacer("k", "e3", "m", "e6", "g", "e9").Replace(strings.ToLower(parts[2]))
	value, ok := new(big.Rat).SetString(parts[1] + exponent)
	if !ok || !value.IsInt() || value.Sign() == 0 || !value.Num().IsInt64() {
		return 0, fmt.Errorf("%q is not a position: they are whole numbers from 1", text)
	}
	return value.Num().Uint64(), nil
}

// Resolve finds the regions among that many records, in one pass over their names.
func Resolve(spellings []string, records uint64, name func(record uint64) (string, error)) ([]Region, error) {
	parsed, named := make([][]reading, len(spellings)), map[string][]uint64{}
	for i, spelling := range spellings {
		parsed[i] = readings(spelling)
		for _, r := range parsed[i] {
			named[r.name] = nil
		}
	}
	for record := range records {
		name, err := name(record)
		if err != nil {
			return nil, err
		}
		if others, wanted := named[name]; wanted {
			named[name] = append(others, record)
		}
	}
	regions := make([]Region, len(spellings))
	for i, all := range parsed {
		var err error
		if regions[i], err = choose(all, named); err != nil {
			return nil, fmt.Errorf("region %s: %w", show(spellings[i]), err)
		}
	}
	return regions, nil
}

func choose(all []reading, named map[string][]uint64) (Region, error) {
	r, last := all[0], all[len(all)-1]
	switch {
	case len(named[r.name]) == 0:
		r = last
	case len(all) > 1 && len(named[last.name]) > 0 && last.err == nil:
		return Region{}, fmt.Errorf("it could be a name, or a range of another; write {%s} or {%s}%s", show(r.name), show(last.name), last.suffix)
	}
	records := named[r.name]
	switch count := uint64(len(records)); {
	case count == 0:
		return Region{}, fmt.Errorf("no record is named %s; a name is its header up to the first space", show(r.name))
	case r.err != nil:
		return Region{}, r.err
	case count > 1 && r.copy == 0, r.copy > count:
		return Region{}, fmt.Errorf("the number of records named %[1]s is %[2]d; pick one, in input order, from '{%[1]s}#1%[3]s' to '{%[1]s}#%[2]d%[3]s'",
			show(r.name), count, r.suffix)
	}
	return Region{records[max(r.copy, 1)-1], r.from, r.to}, nil
}

func show(name string) string { return seqio.DisplayName([]byte(name)) }
