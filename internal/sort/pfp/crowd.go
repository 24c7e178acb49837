package pfp

import (
	"context"
	"sync"

	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	// crowdGrains is how many times grain the strips of a crowded trie are. That of the top level has every sequence and anchor.
	crowdGrains = 16
	// sharesEach is how many ranges of a crowded trie's branches a helper takes, on average.
	sharesEach = 16
)

// visitCrowded visits the root, and then its branches on several workers. Those have strips and members of their own.
func (t *trie) visitCrowded(ctx context.Context, root branch) error {
	if err := mem.Claim(ctx, t.level.threads, t.strips[1].items); err != nil {
		return err
	}
	if err := t.visit(root); err != nil {
		return err
	}
	branches := t.stack.items
	t.stack.items = branches[:0]
	helpers := make([]*trie, t.level.planters(len(branches)))
	for i := range helpers {
		helpers[i] = t.helper()
		defer helpers[i].freeOwn()
	}
	var mu sync.Mutex
	shares := min(len(branches), sharesEach*len(helpers))
	return par.For(ctx, len(helpers), shares, func(worker, share int) error {
		h := helpers[worker]
		if err := h.stack.append(branches[len(branches)*share/shares : len(branches)*(share+1)/shares]); err != nil {
			return err
		}
		if err := h.visitAll(ctx); err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		return t.grove.takeNodes(h.grove, 0)
	})
}

// helper returns a trie that works on the strips of t. Its nodes lie in the text of t's grove.
func (t *trie) helper() *trie {
	h, b := *t, t.level.books
	h.grove = newForest(b, t.grove.text.width, t.grove.long)
	h.stack, h.landed, h.runs = newArray[branch](b), newArray[landing](b), newArray[run](b)
	return &h
}
