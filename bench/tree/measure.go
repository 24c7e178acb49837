package main

import (
	"context"
	"math/rand/v2"
	"syscall"

	"github.com/slcp/slcp/index"
)

// operation calls a method at a node, and returns how many calls that counts as.
type operation struct {
	name      string
	innerOnly bool
	call      func(t *index.Tree, v index.Node, r *rand.Rand) (count int, err error)
}

// mostChildren is how many are asked of a node. Shallow nodes have a leaf for many a sequence's end,
// and those cost so little that they would hide the others.
const mostChildren = 8

var operations = []operation{
	{"Depth", false, func(t *index.Tree, v index.Node, _ *rand.Rand) (int, error) { return once(t.Depth(v)) }},
	{"Parent", false, func(t *index.Tree, v index.Node, _ *rand.Rand) (int, error) { return once(t.Parent(v)) }},
	{"Children", true, func(t *index.Tree, v index.Node, _ *rand.Rand) (count int, _ error) {
		for _, err := range t.Children(v) {
			if err != nil {
				return 0, err
			}
			if count++; count == mostChildren {
				break
			}
		}
		return count, nil
	}},
	{"Child", true, func(t *index.Tree, v index.Node, r *rand.Rand) (int, error) {
		_, _, err := t.Child(v, "ACGT"[r.IntN(4)])
		return 1, err
	}},
	{"SuffixLink", false, func(t *index.Tree, v index.Node, _ *rand.Rand) (int, error) { return once(t.SuffixLink(v)) }},
	{"LCA", true, func(t *index.Tree, v index.Node, r *rand.Rand) (int, error) {
		return once(t.LCA(randomLeaf(v, r), randomLeaf(v, r)))
	}},
}

func once[T any](_ T, err error) (int, error) { return 1, err }

func randomLeaf(under index.Node, r *rand.Rand) index.Node {
	row := under.Rows.From + r.Uint64N(under.Rows.Len())
	return index.Node{Rows: index.Rows{From: row, To: row + 1}}
}

// measure fills in the size of our tree, which is the whole index, and the time of each operation.
func measure(ctx context.Context, cfg config, x *index.Index, figures result) error {
	for _, bytes := range x.Info().Bytes {
		figures["bytes"] += float64(bytes)
	}
	t, err := x.Tree()
	if err != nil {
		return err
	}
	r := rand.New(rand.NewPCG(1, 1))
	var nodes []index.Node
	for i := range cfg.leaves {
		path, err := climb(t, randomLeaf(t.Root(), r), cfg.height)
		if err == nil && i < cfg.checked {
			err = check(ctx, x, t, path)
		}
		if err != nil {
			return err
		}
		nodes = append(nodes, path...)
	}
	r.Shuffle(len(nodes), func(i, j int) { nodes[i], nodes[j] = nodes[j], nodes[i] })
	for _, op := range operations {
		if figures[op.name], err = op.time(t, nodes, r); err != nil {
			return err
		}
	}
	return nil
}

// climb returns a node and those above it, but for the root. A height above 0 bounds their number.
func climb(t *index.Tree, v index.Node, height int) (path []index.Node, err error) {
	for ; err == nil && v != t.Root(); v, err = t.Parent(v) {
		if path = append(path, v); len(path) == height {
			break
		}
	}
	return path, err
}

// time returns the mean microseconds of a call.
func (op operation) time(t *index.Tree, nodes []index.Node, r *rand.Rand) (float64, error) {
	start, calls := cpuSeconds(), 0
	for _, v := range nodes {
		if op.innerOnly && v.Rows.Len() == 1 {
			continue
		}
		count, err := op.call(t, v, r)
		if err != nil {
			return 0, err
		}
		calls += count
	}
	return (cpuSeconds() - start) * 1e6 / float64(max(calls, 1)), nil
}

func cpuSeconds() float64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only for bad arguments
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}
