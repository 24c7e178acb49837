package ladder

import (
	"context"
	"slices"

	"github.com/slcp/slcp/internal/codec/residue"
	"github.com/slcp/slcp/internal/csa/anchor"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// A post is where the CSA says that the walk of the text is after some steps. The walk starts at the last marker.
// Each post follows Ψ up to the highest level, and the walk along that must then pass them all.
type post struct {
	at    uint64 // a row at level 0, and otherwise an address
	steps uint64
}

const (
	postBytes = 16
	// merged is the steps of a post that has reached the next, and so says nothing more.
	merged = ^uint64(0)
)

// listPosts puts one at the end of each piece. The start of a sequence needs none, since Ψ of a marker is defined by it.
func (a *auditor) listPosts() (err error) {
	text, markers := a.csa.Text, a.bwt.C(1)
	if a.posts, err = mem.Alloc[post](int(text.Len() + 1)); err != nil {
		return err
	}
	var sequence, nextStart uint64
	for piece, start := range anchor.Starts(text) {
		if start < nextStart {
			a.posts[piece] = post{text.Row(piece), start + 1}
			a.csa.File.Require(a.posts[piece].at < a.n, walk.Astray)
			continue
		}
		a.posts[piece] = post{(sequence + markers - 1) % markers, start}
		sequence++
		nextStart = text.Start(sequence)
	}
	a.posts[text.Len()] = post{markers - 1, a.n}
	return nil
}

// raisePosts steps each post at a level until it is on the next level, or has reached the next post.
func (a *auditor) raisePosts(ctx context.Context, level int) error {
	var afterTask []post
	for next := taskClaims; next < len(a.posts); next += taskClaims {
		afterTask = append(afterTask, a.posts[next])
	}
	afterTask = append(afterTask, post{steps: a.n + 1})
	err := par.For(ctx, a.env.Threads, len(afterTask), func(_, task int) error {
		posts := a.posts[task*taskClaims : min((task+1)*taskClaims, len(a.posts))]
		return a.raiseSome(ctx, level, posts, afterTask[task])
	})
	a.posts = slices.DeleteFunc(a.posts, func(p post) bool { return p.steps == merged })
	return err
}

// raiseSome raises consecutive posts, in lanes that take the next one when they are free.
func (a *auditor) raiseSome(ctx context.Context, level int, posts []post, after post) error {
	type lane struct {
		*post
		next post // as it was before it rose
	}
	var (
		all      [lanes]lane
		at, room [lanes]uint64
		s        steps
	)
	for active := all[:0]; len(posts)+len(active) > 0; {
		if err := ctx.Err(); err != nil {
			return err
		}
		for ; len(active) < lanes && len(posts) > 0; posts = posts[1:] {
			l := lane{&posts[0], after}
			if len(posts) > 1 {
				l.next = posts[1]
			}
			at[len(active)], active = l.at, append(active, l)
		}
		addresses, kept := a.addresses(level, at[:len(active)], &room), active[:0]
		if level == 0 {
			a.requireEntered(at[:len(active)], addresses)
		}
		for i, l := range active {
			switch {
			case l.steps >= l.next.steps:
				a.csa.File.Require(post{at[i], l.steps} == l.next, walk.Astray)
				l.steps = merged
			case addresses[i] < a.sizes[level+1]:
				l.at = addresses[i]
			default:
				a.file.Require(at[i] >= a.bwt.C(1), disagrees) // no marker takes a step, so each is checked in its own place
				at[len(kept)], kept = at[i], append(kept, l)
			}
		}
		active = kept
		a.step(level, at[:len(active)], &s)
		for i, l := range active {
			near := mayGlide(at[i], s.next[i])
			at[i] = s.next[i]
			l.steps += s.heights[i]
			if near && l.steps < l.next.steps {
				var height uint64
				at[i], height = a.glideOn(level, at[i], l.next.steps-l.steps)
				l.steps += height
			}
		}
	}
	return nil
}

// requireEntered checks the addresses that the entry gave for some rows, where they are above level 0.
// It is the exit that says what an address means.
func (a *auditor) requireEntered(rows, addresses []uint64) {
	var got, want [lanes]uint64
	var high uint64
	for i, address := range addresses {
		a.file.Require(rows[i] >= a.bwt.C(1) || address == rows[i], disagrees)
		got[high%lanes], want[high%lanes] = address, rows[i]
		high += count(address < a.sizes[1])
	}
	a.exit(got[:high])
	a.file.Require(slices.Equal(got[:high], want[:high]), disagrees)
}

// joinPosts walks from each post to the next along the highest level, and returns the residue of all that it passes.
func (a *auditor) joinPosts(ctx context.Context) (all residue.Residue, err error) {
	a.suspect, a.reason = a.csa.File, walk.Astray
	gaps := len(a.posts) - 1
	parts := make([]residue.Residue, (gaps+taskClaims-1)/taskClaims)
	err = a.inTasks(ctx, a.Shape.top(), gaps, func(claims []claim, lo, _ int) error {
		posts, values := a.posts[lo:], make([]residue.Value, len(claims))
		for i := range claims {
			from, to := posts[i], posts[i+1]
			claims[i] = claim{at: from.at, keys: 1, height: to.steps - from.steps, target: to.at, number: uint64(i)}
		}
		if err := a.settle(ctx, a.highest(), claims, values); err != nil {
			return err
		}
		part := &parts[lo/taskClaims]
		for i, value := range values {
			*part = part.Then(residue.Residue{Value: value, Symbols: posts[i+1].steps - posts[i].steps})
		}
		return nil
	})
	for _, part := range parts {
		all = all.Then(part)
	}
	return all, err
}
