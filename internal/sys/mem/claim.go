package mem

import (
	"context"

	"github.com/slcp/slcp/internal/sys/par"
)

// Claim makes the huge pages of an array resident on all threads, and may zero any element.
// Workers that scatter over a fresh array would otherwise all wait for the same page, one page after another.
func Claim[T any](ctx context.Context, threads int, s []T) error {
	region := Cast[byte](s)
	return par.Ranges(ctx, threads, len(region), HugePage, func(lo, _ int) { region[lo] = 0 })
}
