// Package tree is the suffix tree of an index, with no stored topology.
//
// A node is a range of rows. Its depth is the common prefix of the first and the last, and it is
// a node only if the rows just outside share less. Every operation is made of these searches:
//
//   - common finds how much two rows share. It follows both along a ladder.Corridor, in jumps
//     if the index has a ladder. Should they reach its top, a table has the rest, once the tree has been used enough to make it.
//   - firstWith finds where a child starts. It leads the first row of a letter back through the corridor.
//   - widen finds all rows that share as much. It leads all rows back through the corridor. Jumps may miss
//     a few, so it looks up the LCP values at both borders, and extend goes on from one that is not yet lower.
//
// A long corridor between close rows is given up for the LCP values between them, so a search
// costs about the lesser of the two. docs/tree.md has the costs.
//
// RunMinima (minima.go) finds the least LCP value of each BWT run in the same way, but for many runs at once.
package tree

import (
	"sync"
	"sync/atomic"

	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/job"
)

// NoNodeError is the error for rows that are not those of a node.
type NoNodeError Node

func (NoNodeError) Error() string { return "the suffix tree has no node with exactly these rows" }

// Node is the rows [From, To). Callers keep it within the index, and not empty.
type Node struct{ From, To uint64 }

func (v Node) len() uint64  { return v.To - v.From }
func (v Node) isLeaf() bool { return v.len() == 1 }

const (
	// maxTopBytes keeps the making of a ladder.TopLCP to a few seconds.
	maxTopBytes = 64 << 20
	// topBytesPerOperation are made in the time of one operation. The table waits until those have cost as much as it does.
	topBytesPerOperation = 128
)

// Tree is safe for concurrent use.
type Tree struct {
	source  *arrays.Source
	root    Node
	limits  limits
	cursors sync.Pool

	topLCP   atomic.Pointer[ladder.TopLCP] // nil until it is made
	untilTop atomic.Int64                  // operations; not above 0 if none is to be made
}

// New returns the tree of an index, or an error if that has no LCP kind or env has too little memory.
func New(source *arrays.Source, env job.Env) (*Tree, error) {
	t, plan, err := open(source, env, 0, 0)
	if err != nil {
		return nil, err
	}
	plan.AdviseHuge()
	if source.SkipsText() && ladder.TopLCPMemory(source.Ladder) <= min(plan.Spare/2, maxTopBytes) {
		t.untilTop.Store(ladder.TopLCPMemory(source.Ladder)/topBytesPerOperation + 1)
	}
	return t, nil
}

// takeTop begins an operation. The one for which the table of the top falls due makes it, and others go on without.
func (c *cursor) takeTop() {
	if c.untilTop.Load() > 0 && c.untilTop.Add(-1) == 0 {
		made := ladder.NewTopLCP(c.source.Ladder, func(positions []uint64) { c.lookup(arrays.PLCP, positions) })
		if c.err == nil {
			c.topLCP.Store(made)
		}
	}
	c.top = c.topLCP.Load()
}

// open returns a tree, and the plan for so many bytes that are held in all, and by each worker beside a cursor.
func open(source *arrays.Source, env job.Env, held, perWorker int64) (*Tree, *arrays.Plan, error) {
	needs, lookupSteps, err := source.LookupNeeds()
	if err != nil {
		return nil, nil, err
	}
	needs.Fixed += held
	needs.Worker += cursorMemory + perWorker
	plan, err := needs.Fit(source.Index, env)
	if err != nil {
		return nil, nil, err
	}
	t := &Tree{source: source, root: Node{0, source.CSA.Symbols}, limits: limitsFor(lookupSteps)}
	t.cursors.New = func() any { return t.newCursor() }
	return t, plan, nil
}

// read lends a cursor to a guarded read.
func (t *Tree) read(with func(c *cursor)) error {
	c := t.cursors.Get().(*cursor)
	defer t.cursors.Put(c)
	c.err = nil
	err := t.source.Guard(func() {
		c.takeTop()
		with(c)
	})
	if err != nil {
		return err
	}
	return c.err
}

// Depth returns the length of a node's label, without the marker of a leaf.
func (t *Tree) Depth(v Node) (depth uint64, err error) {
	err = t.read(func(c *cursor) {
		if v.isLeaf() {
			position, text := c.at(arrays.SA, v.From), t.source.CSA.Text
			depth = text.Start(text.Sequence(position)+1) - 1 - position
		} else {
			depth = c.label(v).length
		}
	})
	return depth, err
}

// Parent returns the node above, or the root.
func (t *Tree) Parent(v Node) (parent Node, err error) {
	if v == t.root {
		return v, nil
	}
	err = t.read(func(c *cursor) {
		before, after := c.borders(v)
		depth, inner := max(before, after), v
		if v.isLeaf() {
			if depth == 0 {
				parent = t.root
				return
			}
			// A corridor takes two rows.
			if before == depth {
				inner.From--
			} else {
				inner.To++
			}
		}
		shared := c.common(inner, depth, c.top)
		if !v.isLeaf() && !shared.goesOn {
			c.fail(NoNodeError(v))
			return
		}
		parent = c.widen(shared, before == depth, after == depth)
	})
	return parent, err
}

// Children returns where a node's leaves that end at it stop, and then where each of its other children does.
func (t *Tree) Children(v Node) (leavesEnd uint64, ends []uint64, err error) {
	if v.isLeaf() {
		return v.From, nil, nil
	}
	err = t.read(func(c *cursor) {
		label := c.branching(v)
		leavesEnd = c.firstWith(label, 1)
		ends = c.appendEnds(nil, label, Node{leavesEnd, v.To}, 1, uint16(t.source.CSA.BWT.Symbols()))
	})
	return leavesEnd, ends, err
}

// Child returns the child whose edge starts with a letter. It is empty if there is none.
func (t *Tree) Child(v Node, letter byte) (child Node, err error) {
	if v.isLeaf() {
		return Node{}, nil
	}
	err = t.read(func(c *cursor) {
		label := c.branching(v)
		if code, ok := t.source.CSA.Alphabet.Code(letter); ok {
			symbol := uint16(code) + 1
			child = Node{c.firstWith(label, symbol), c.firstWith(label, symbol+1)}
		}
	})
	return child, err
}

// SuffixLink returns the node whose label lacks the first letter, or the root if there is no letter.
func (t *Tree) SuffixLink(v Node) (link Node, err error) {
	if v == t.root || v.isLeaf() && v.From < t.source.CSA.Sequences {
		return t.root, nil
	}
	err = t.read(func(c *cursor) {
		var symbols, unused [2]uint16
		next := []uint64{v.From, v.To - 1}
		t.source.CSA.BWT.Psi(next, next, symbols[:], unused[:])
		if link = (Node{next[0], next[1] + 1}); v.isLeaf() {
			return
		}
		if symbols[0] != symbols[1] || symbols[0] == 0 {
			c.fail(NoNodeError(v))
			return
		}
		shared := c.common(link, unlimited, c.top)
		c.requireNode(v, shared.length+1)
		link = c.widen(shared, true, true)
	})
	return link, err
}

// LCA returns the lowest node that holds both.
func (t *Tree) LCA(u, v Node) (ancestor Node, err error) {
	err = t.read(func(c *cursor) {
		for _, node := range []Node{u, v} {
			if !node.isLeaf() {
				c.label(node)
			}
		}
		if ancestor = (Node{min(u.From, v.From), max(u.To, v.To)}); ancestor != u && ancestor != v {
			ancestor = c.widen(c.common(ancestor, unlimited, c.top), true, true)
		}
	})
	return ancestor, err
}

// label returns the common prefix of two rows or more, and fails unless they are a node.
func (c *cursor) label(v Node) prefix {
	shared := c.common(v, unlimited, c.top)
	c.requireNode(v, shared.length)
	return shared
}

// requireNode fails if rows that share so many letters do so with a row beside them as well.
func (c *cursor) requireNode(v Node, depth uint64) {
	if v == c.root {
		return
	}
	if before, after := c.borders(v); max(before, after) >= depth {
		c.fail(NoNodeError(v))
	}
}
