package mem

import (
	"context"

	"github.com/slcp/slcp/internal/sys/par"
)

// Claim makes the huge pages of an array resident on all threads, and may zero any element.
// Workers that scatter over a fresh array would otherwise all wait for the same page, one page after another.
func Claim[T any](s []T, threads int) {
	region := Cast[byte](s)
	_ = par.For(context.Background(), threads, len(region)/hugePage, func(_, page int) error { // no task fails
		region[page*hugePage] = 0
		return nil
	})
}
