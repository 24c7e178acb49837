package pipeline

import (
	"bytes"
	"context"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/names"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/query/store"
)

// oddity is a kind of record that is kept, but is likely a mistake.
type oddity struct {
	test    func(record uint64, name []byte) bool
	warning string // a format for how many there are, and the number and name of the first
}

var oddNames = []oddity{
	{
		func(_ uint64, name []byte) bool { return len(name) == 0 },
		"kept %s with an empty name; the first is record %d, %s; give each a name in its header",
	},
	{
		func(_ uint64, name []byte) bool { return bytes.IndexByte(name, '>') >= 0 },
		"kept %s with > in the name; the first is record %d, %s; if files were joined by cat, one may have lacked its last newline",
	},
	{
		func(_ uint64, name []byte) bool { return len(name) > 0 && name[0] == '#' },
		"kept %s with a name that starts with #, which BED readers take for a comment; the first is record %d, %s",
	},
	{
		func(_ uint64, name []byte) bool { return len(name) > 0 && strings.IndexByte("=+-@", name[0]) >= 0 },
		"kept %s with a name that starts with =, +, - or @, which a spreadsheet runs as a formula; the first is record %d, %s; import such tables as text",
	},
}

// warnOfRecords reports empty records, and names that are odd or repeated. All are kept.
func (r *run) warnOfRecords(ctx context.Context, d *draft, others []*existing) (err error) {
	if r.config.Notice == nil {
		return nil
	}
	list, err := names.Open(d.paths[store.Names])
	if err != nil {
		return err
	}
	defer func() { _ = list.Table.Close() }() // only read
	defer list.Table.Recover(&err, frame.Enter())
	empty, err := emptyRecords(d.paths[store.CSA], list.Len)
	if err != nil {
		return err
	}
	if empty.Count > 0 {
		r.report.warnf("kept %s as end markers alone; the first is record %d, %s",
			count(empty.Count, "empty record"), empty.First+1, seqio.DisplayName(list.Name(empty.First)))
	}
	if err := r.warnOfOddNames(ctx, list); err != nil {
		return err
	}
	remedy, err := r.warnOfGenomes(ctx, list, seams(d.base, others))
	if err != nil {
		return err
	}
	repeats, example, err := list.Repeats(ctx, r.budget.Working()/2)
	if repeats > 0 {
		r.report.warnf("kept %s with a repeated name, such as %s; %s", count(repeats, "record"), seqio.DisplayName(example), remedy)
	}
	return err
}

func emptyRecords(csaPath string, records uint64) (empty names.Tally, err error) {
	csa, err := csafile.Open(csaPath)
	if err != nil {
		return empty, err
	}
	defer func() { _ = csa.Close() }() // only read
	defer csa.File.Recover(&err, frame.Enter())
	strands := csa.Sequences / records
	for record := range records {
		if csa.Text.Length(record*strands) == 0 {
			empty.Add(record)
		}
	}
	return empty, nil
}

func (r *run) warnOfOddNames(ctx context.Context, list *names.List) error {
	var tests []func(uint64, []byte) bool
	for _, o := range oddNames {
		tests = append(tests, o.test)
	}
	tallies, err := list.Tally(ctx, tests...)
	if err != nil {
		return err
	}
	for i, t := range tallies {
		if t.Count > 0 {
			r.report.warnf(oddNames[i].warning, count(t.Count, "record"), t.First+1, seqio.DisplayName(list.Name(t.First)))
		}
	}
	return nil
}

func count(n uint64, noun string) string {
	return humanize.Comma(int64(n)) + " " + english.PluralWord(int(n), noun, "")
}

// warnOfRates says when an older index hands down rates that cost more than twice the space needed.
func (r *run) warnOfRates(d *draft) {
	warn := func(flag string, kept, fitting uint64) {
		if fitting > 0 {
			r.report.warnf("keeping %s %d from an older index, which takes %d times the samples that this collection needs; give %[1]s auto to choose again",
				flag, kept, fitting/kept)
		}
	}
	saRate, lcpRate := d.shape.Outgrown(d.csa.Symbols, d.csa.Runs)
	warn("--sa-rate", d.shape.SARate, saRate)
	warn("--lcp-rate", d.shape.LCPRate, lcpRate)
}
