package par

import "context"

// Ranges covers [0, n) with calls of do on ranges of the given size, as For runs tasks.
// With one thread the calls come in order, which makes a long loop stop when ctx ends.
func Ranges(ctx context.Context, threads, n, size int, do func(lo, hi int)) error {
	return For(ctx, threads, (n+size-1)/size, func(_, i int) error {
		do(i*size, min((i+1)*size, n))
		return nil
	})
}
