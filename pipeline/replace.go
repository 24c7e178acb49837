package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"

	"github.com/slcp/slcp/internal/analysis/genome"
	"github.com/slcp/slcp/internal/analysis/region"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// Replace is Add, but first removes each genome that the inputs bring again, as Remove would.
// genomes is the rule that groups the old and the new records, as index.GenomeOptions.Rule is.
//
// It reads the inputs twice. So it copies Options.Stdin to a scratch file, and refuses other pipes.
func Replace(ctx context.Context, index string, inputs []string, genomes string, o Options) (Summary, error) {
	r, err := newAddingRun(ctx, index, inputs, o)
	if err != nil {
		return Summary{}, err
	}
	defer r.space.Close()
	return r.end(r.replace(r.report.showingChores(ctx), inputs, genomes))
}

func (r *run) replace(ctx context.Context, inputs []string, rule string) error {
	old, err := r.openIndex(ctx)
	if err != nil {
		return err
	}
	if err := r.conformTo(old); err != nil {
		return err
	}
	piped, err := r.keepStdin()
	if err != nil {
		return err
	}
	if piped != nil {
		defer func() { _ = piped.Close() }() // it has no name
	}
	rewind := func() {
		if piped != nil {
			r.config.Stdin = io.NewSectionReader(piped, 0, math.MaxInt64)
		}
	}
	rewind()
	replaced, err := r.findReplaced(ctx, old, inputs, rule)
	if err != nil {
		return err
	}
	rewind()
	if replaced == nil {
		if err := r.openCatalog(ctx, inputs, old.alphabet); err != nil {
			return err
		}
		return r.add(ctx, inputs)
	}
	r.replaces = true
	return r.rebuild(ctx, r.readingTask("add --replace", inputs), source{old, replaced.complement()}, inputs)
}

// keepStdin returns a copy of standard input if that is among the inputs, and otherwise nil.
func (r *run) keepStdin() (vfs.File, error) {
	isPiped := false
	for _, input := range r.catalog.Inputs() {
		if input.Size < 0 && input.Path != seqio.Stdin {
			return nil, fmt.Errorf("--replace reads its inputs twice, and %s is a pipe; save it as a file, or give it on standard input as -", input.Label())
		}
		isPiped = isPiped || input.Size < 0
	}
	if !isPiped {
		return nil, nil
	}
	file, err := r.env(0, nil).Scratch()
	if err != nil {
		return nil, err
	}
	if _, err := io.Copy(io.NewOffsetWriter(file, 0), r.config.Stdin); err != nil {
		_ = file.Close() // the other error says more
		return nil, fmt.Errorf("cannot keep a copy of standard input: %w", err)
	}
	return file, nil
}

// findReplaced returns the records of the genomes that the inputs bring again, or nil if there is none.
func (r *run) findReplaced(ctx context.Context, old *existing, inputs []string, rule string) (replaced recordSet, err error) {
	if err := r.openCatalog(ctx, inputs, old.alphabet); err != nil {
		return nil, err
	}
	if err := r.listArchives(ctx); err != nil {
		return nil, err
	}
	brought, err := r.readNames(ctx, old)
	if err != nil {
		return nil, err
	}
	defer brought.close()
	err = old.with(func(x *store.Index) error {
		oldNames := recordNames(x)
		all := region.Names{Len: oldNames.Len + brought.Len, Append: func(dst []byte, record uint64) ([]byte, error) {
			if record < oldNames.Len {
				return oldNames.Append(dst, record)
			}
			return brought.append(dst, record-oldNames.Len)
		}}
		groups, err := r.group(ctx, old, all, rule, nameBytes(x)+int64(all.Len/4)+brought.bytes())
		if err != nil {
			return err
		}
		replaced, err = r.namesakes(groups, oldNames.Len, all.Len)
		return err
	})
	return replaced, err
}

// namesakes returns the old records whose genomes have the name of that of a new one, or nil. The old ones come first.
func (r *run) namesakes(groups genome.Groups, old, all uint64) (replaced recordSet, err error) {
	const unmatched = math.MaxUint64
	matches := map[string]uint64{} // the old genome of each name
	var name []byte
	for record := old; record < all; record++ {
		if name, err = groups.AppendName(name[:0], groups.Of(record)); err != nil {
			return nil, err
		}
		matches[string(name)] = unmatched
	}
	replaced = newRecordSet(old)
	var genomes, records uint64
	var first string
	for record := range old {
		g := groups.Of(record)
		if name, err = groups.AppendName(name[:0], g); err != nil {
			return nil, err
		}
		switch match, isBrought := matches[string(name)]; {
		case !isBrought:
			continue
		case match == unmatched:
			matches[string(name)], first = g, cmp.Or(first, seqio.DisplayName(name))
			genomes++
		case match != g:
			return nil, fmt.Errorf("several genomes of %s are named %s, so it is not clear which to replace; take that one out with slcp remove, and then add",
				r.space.Label, seqio.DisplayName(name))
		}
		replaced.add(record)
		records++
	}
	if records == 0 {
		r.report.notice("the inputs bring no genome that the index has, so nothing is replaced")
		return nil, nil
	}
	r.report.notice(fmt.Sprintf("replacing %s with %s; the first is %s", count(genomes, "genome"), count(records, "record"), first))
	return replaced, nil
}
