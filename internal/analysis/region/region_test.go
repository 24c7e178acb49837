package region

import (
	"slices"
	"strings"
	"testing"
)

var names = []string{
	"chr1", "a:1-3", "a", "b:5", "{x}", "twin", "HG002#1#chr2", "twin", "\x1b[2J%s", "\x1b[2J%s", "", "#c", "b>c", "bell\a", "{a}",
}

func namesOf(list []string) Names {
	return Names{uint64(len(list)), func(dst []byte, record uint64) ([]byte, error) { return append(dst, list[record]...), nil }}
}

func resolve(spelling string) (Region, error) { return resolveAmong(names, spelling) }

func resolveAmong(list []string, spelling string) (Region, error) {
	regions, err := Resolve([]string{spelling}, namesOf(list))
	if err != nil {
		return Region{}, err
	}
	return regions[0].Region, regions[0].Err
}

func TestSpellings(t *testing.T) {
	for spelling, want := range map[string]Region{
		"chr1": {0, 0, End}, "chr1:": {0, 0, End}, "chr1:3": {0, 2, End}, "chr1:3-": {0, 2, End}, "chr1:-4": {0, 0, 4},
		"chr1:3-3": {0, 2, 3}, "chr1:1,000-2,000,000": {0, 999, 2000000}, "chr1:1.5k-2M": {0, 1499, 2000000},
		"chr1:+010-1e2": {0, 9, 100}, "chr1:5G-6g": {0, 4999999999, 6000000000},
		"{a}:1-3": {2, 0, 3}, "{a:1-3}": {1, 0, End}, "{a:1-3}:2-4": {1, 1, 4}, "a:1-3:2-4": {1, 1, 4}, "a:1-4": {2, 0, 4},
		"b:5": {3, 0, End}, "b:5:2-3": {3, 1, 3}, "{{x}}": {4, 0, End}, "{chr1}:": {0, 0, End},
		"{twin}#1": {5, 0, End}, "{twin}#2:4-5": {7, 3, 5}, "{chr1}#1": {0, 0, End}, "HG002#1#chr2:2-3": {6, 1, 3},
		"{x}": {4, 0, End}, "{x}:2-3": {4, 1, 3}, "{a}": {2, 0, End}, "{{a}}#1": {14, 0, End}, "#c:2": {11, 1, End}, "b>c": {12, 0, End},
		".": {10, 0, End}, ".:2-3": {10, 1, 3}, "{}#1": {10, 0, End}, `""`: {10, 0, End},
		`bell\x07`: {13, 0, End}, `bell\a:2`: {13, 1, End}, `{\x1b[2J%s}#2`: {9, 0, End},
	} {
		if got, err := resolve(spelling); got != want || err != nil {
			t.Errorf("%s: got %v, %v; want %v", spelling, got, err, want)
		}
	}
}

func TestErrors(t *testing.T) {
	for spelling, want := range map[string]string{
		"{nope}":      "no record is named nope",
		"nope:1-2":    "no record is named nope",
		"chr1:3-2":    "ends before it starts",
		"chr1:0-4":    "whole numbers from 1",
		"chr1:1.5-4":  "whole numbers from 1",
		"chr1:1-9e99": "whole numbers from 1",
		"chr1:2-4x":   `"4x" is not a position`,
		"chr1:-2-4":   "is not a position",
		"a:1-3":       "write {a:1-3} or {a}:1-3",
		"twin:2-3":    "from '{twin}#1:2-3' to '{twin}#2:2-3'",
		"{twin}#3":    "named twin is 2",
		"\x1b[2J%s":   `'{\x1b[2J%s}#2'`,
		"{chr1}#0":    "no record is named",
	} {
		if _, err := resolve(spelling); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", spelling, err, want)
		}
	}
}

func FuzzResolve(f *testing.F) {
	for _, seed := range []string{"chr1:1,0-2k", "{twin}#2:3", "a:1-3:1e1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, spelling string) {
		r, err := resolve(spelling)
		spelled := func(form []byte) bool { return strings.Contains(spelling, string(form)) }
		name := []byte(names[r.Record])
		if err == nil && (r.From >= r.To || !spelled(name) && !slices.ContainsFunc(printedForms(name), spelled)) {
			t.Errorf("%q gives %v", spelling, r)
		}
		if err != nil && strings.ContainsRune(err.Error(), 0x1b) {
			t.Errorf("%q gives a message with an escape in it", spelling)
		}
		if !strings.ContainsAny(spelling, "\t\n\r") { // as in every name
			checkLabels(t, append(slices.Clone(names), spelling), 1<<20)
		}
	})
}
