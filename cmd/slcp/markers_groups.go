package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/analysis/genome"
	"github.com/slcp/slcp/internal/analysis/pick"
	"github.com/slcp/slcp/internal/query/arrays"
)

// groupFile is a file that names a group of genomes.
type groupFile struct {
	path    string // empty if there is none
	list    *pick.List
	genomes []uint64 // rising, each once
}

func (g *groupFile) label() string {
	if g.path == "-" {
		return "standard input"
	}
	return g.path
}

// readGroups groups the records, and finds the genomes of each file. It also returns the bytes that the files hold.
// After a shortage, only those and the number of all genomes are known.
func (q *query) readGroups(ctx context.Context, rule genomeRule, stdin io.Reader, files ...*groupFile) (genomes *index.Genomes, held int64, err error) {
	files = slices.DeleteFunc(files, func(g *groupFile) bool { return g.path == "" })
	beside := q.nameBytes() + q.longNameBytes()
	for _, g := range files {
		request := pick.Request{File: g.path, Stdin: stdin, Memory: arrays.Usable(q.options.Memory) - beside - held}
		if g.list, err = pick.Read(ctx, request); err != nil {
			return nil, 0, err
		}
		held += g.list.Bytes()
	}
	if genomes, err = q.genomes(ctx, rule, held); err != nil {
		return nil, 0, err
	}
	q.shortage = cmp.Or(q.shortage, q.hold(beside+held+genomes.Bytes()))
	for i := 0; i < len(files) && q.shortage == nil && err == nil; i++ {
		err = files[i].resolve(ctx, q, rule, genomes)
	}
	return genomes, held, err
}

func (g *groupFile) resolve(ctx context.Context, q *query, rule genomeRule, genomes *index.Genomes) error {
	groups := func() (genome.Groups, error) { return genomes, nil }
	items, err := g.list.Resolve(ctx, pick.Collection{Records: q.names(), Genomes: groups, Rule: string(rule)})
	if err != nil {
		return err
	}
	if len(items) == 0 {
		return fmt.Errorf("%s names no genome; put one on each line, as slcp records lists them", g.label())
	}
	for _, item := range items {
		if !item.IsGenome {
			item.Genome = genomes.Of(item.Record)
		}
		g.genomes = append(g.genomes, item.Genome)
	}
	slices.Sort(g.genomes)
	g.list, g.genomes = nil, slices.Compact(g.genomes)
	return nil
}

// quota is a flag for a number of genomes, or a percentage of a group.
type quota struct{ text string }

var quotaForm = regexp.MustCompile(`^(\d{1,9}|(\d{1,2}(\.\d+)?|\.\d+|100(\.0+)?)%)$`)

func (q *quota) Type() string   { return "N|P%" }
func (q *quota) String() string { return q.text }

func (q *quota) Set(text string) error {
	if !quotaForm.MatchString(text) {
		return errors.New("want a whole number of genomes, or a percentage up to 100, such as 95%")
	}
	q.text = text
	return nil
}

// of returns the whole part of the quota in a group of a size, and whether a fraction is left.
// It is exact, since in floating point 7% of 100 is more than 7.
func (q *quota) of(size int) (whole int, fraction bool) {
	number, isPercentage := strings.CutSuffix(q.text, "%")
	if !isPercentage {
		whole, _ = strconv.Atoi(number) // Set has checked it
		return whole, false
	}
	share, _ := new(big.Rat).SetString(number) // likewise
	share.Mul(share, big.NewRat(int64(size), 100))
	return int(new(big.Int).Quo(share.Num(), share.Denom()).Int64()), !share.IsInt()
}

func (q *quota) atMost(size int) int {
	whole, _ := q.of(size)
	return whole
}

func (q *quota) atLeast(size int) int {
	whole, fraction := q.of(size)
	if fraction {
		whole++
	}
	return whole
}
