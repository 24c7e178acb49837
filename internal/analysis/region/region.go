// Package region reads regions as samtools faidx spells them, and finds their records.
//
// A region is NAME or NAME:FROM-TO, counted from 1 with both ends included. Either number
// may be left out. A name may hold colons; braces set it off where that would be ambiguous.
// Beyond samtools, {NAME}#K is the K-th record of a repeated name.
//
// Labels goes the other way: it spells records for output. Resolve takes whatever it prints.
package region

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"slices"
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

// readings returns the ways to take a spelling. Each is tried only if no record fits those
// before it, and is one reading or else two rivals: a whole name, and a name with a range.
func readings(spelling string) [][]reading {
	plain := []reading{ranged(spelling, "")}
	if colon := strings.LastIndexByte(spelling, ':'); colon >= 0 {
		plain = append(plain, ranged(spelling[:colon], spelling[colon:]))
	}
	parts := braced.FindStringSubmatch(spelling)
	if parts == nil {
		return [][]reading{plain}
	}
	r := ranged(parts[1], parts[3])
	r.copy, _ = strconv.ParseUint(parts[2], 10, 64) // 0 if there is none
	return [][]reading{{r}, plain}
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

var exponents = strings.NewReplacer("k", "e3", "m", "e6", "g", "e9")

// WholeNumber reads 1500, 1,500, 1.5k or 15e2.
func WholeNumber(text string) (uint64, bool) {
	if value, err := strconv.ParseUint(text, 10, 63); err == nil {
		return value, true
	}
	parts := number.FindStringSubmatch(strings.ReplaceAll(text, ",", ""))
	if parts == nil {
		return 0, false
	}
	value, ok := new(big.Rat).SetString(parts[1] + exponents.Replace(strings.ToLower(parts[2])))
	if !ok || !value.IsInt() || !value.Num().IsInt64() {
		return 0, false
	}
	return value.Num().Uint64(), true
}

func coordinate(text string) (uint64, error) {
	switch value, ok := WholeNumber(text); {
	case ok && value > 0:
		return value, nil
	case number.MatchString(strings.ReplaceAll(text, ",", "")):
		return 0, fmt.Errorf("%q is not a position: they are whole numbers from 1", text)
	}
	return 0, fmt.Errorf("%q is not a position; write NAME:FROM-TO", text)
}

// Names reads the names of a collection's records.
type Names struct {
	Len uint64
	// Append appends one. It is safe for concurrent use.
	Append func(dst []byte, record uint64) ([]byte, error)
}

// directory has the records of each name that is wanted.
type directory map[string]namesakes

// namesakes counts the records of one name, and keeps only those that are asked for.
type namesakes struct {
	count  uint64
	picked map[uint64]uint64 // by copy, from 1
}

func (d directory) want(r reading) {
	if _, known := d[r.name]; !known {
		d[r.name] = namesakes{picked: map[uint64]uint64{}}
	}
	d[r.name].picked[max(r.copy, 1)] = 0
}

func (d directory) addIfWanted(name []byte, record uint64) {
	n, wanted := d[string(name)]
	if !wanted {
		return
	}
	n.count++
	if _, picked := n.picked[n.count]; picked {
		n.picked[n.count] = record
	}
	d[string(name)] = n
}

// UnknownError says that no record has the name in a spelling.
type UnknownError struct{ Name string }

func (e *UnknownError) Error() string { return "no record is named " + show(e.Name) }

// Found is what a spelling stands for, or else why it stands for nothing.
type Found struct {
	Region
	Err error
}

// SpellingBytes bounds what Resolve holds for a spelling, besides its letters.
const SpellingBytes = 1 << 10

// Resolve finds the regions in one pass over the names. A name that no record has may be
// one as it is printed: a dot for the empty name, or with escapes.
func Resolve(spellings []string, names Names) ([]Found, error) {
	parsed := make([][][]reading, len(spellings))
	named, printed := directory{}, directory{}
	for i, spelling := range spellings {
		parsed[i] = readings(spelling)
		for _, r := range slices.Concat(parsed[i]...) {
			named.want(r)
			printed.want(r)
		}
	}
	var name []byte
	var err error
	for record := range names.Len {
		if name, err = names.Append(name[:0], record); err != nil {
			return nil, err
		}
		named.addIfWanted(name, record)
		for _, form := range printedForms(name) {
			printed.addIfWanted(form, record)
		}
	}
	found := make([]Found, len(spellings))
	for i, ways := range parsed {
		found[i].Region, found[i].Err = choose(firstFit(ways, named, printed))
	}
	return found, nil
}

// printedForms returns how results and messages print a name, if that may differ from it.
func printedForms(name []byte) [][]byte {
	if len(name) > 0 && !slices.ContainsFunc(name, func(b byte) bool { return b < ' ' || b > '~' }) {
		return nil
	}
	forms := [][]byte{AppendField(nil, name, true)}
	// A message cuts a long name short, and what is left may fit others.
	if shown := seqio.DisplayName(name); shown != string(forms[0]) && !strings.HasSuffix(shown, "...") {
		forms = append(forms, []byte(shown))
	}
	return forms
}

// firstFit returns the first way that names a record, with the directory that has it.
func firstFit(ways [][]reading, directories ...directory) ([]reading, directory) {
	for _, d := range directories {
		for _, rivals := range ways {
			if slices.ContainsFunc(rivals, func(r reading) bool { return d[r.name].count > 0 }) {
				return rivals, d
			}
		}
	}
	return ways[0], nil
}

func choose(all []reading, named directory) (Region, error) {
	r, last := all[0], all[len(all)-1]
	switch {
	case named[r.name].count == 0:
		r = last
	case len(all) > 1 && named[last.name].count > 0 && last.err == nil:
		return Region{}, fmt.Errorf("it could be a name, or a range of another; write {%s} or {%s}%s", show(r.name), show(last.name), last.suffix)
	}
	records := named[r.name]
	switch count := records.count; {
	case count == 0:
		return Region{}, &UnknownError{r.name}
	case r.err != nil:
		return Region{}, r.err
	case count > 1 && r.copy == 0, r.copy > count:
		return Region{}, fmt.Errorf("the number of records named %[1]s is %[2]d; pick one, in input order, from '{%[1]s}#1%[3]s' to '{%[1]s}#%[2]d%[3]s'",
			show(r.name), count, r.suffix)
	}
	return Region{records.picked[max(r.copy, 1)], r.from, r.to}, nil
}

func show(name string) string { return seqio.DisplayName([]byte(name)) }
