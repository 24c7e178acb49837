package index

import (
	"context"

	"github.com/slcp/slcp/internal/query/verify"
)

// VerifyOptions are the choices of Verify.
type VerifyOptions struct {
	// Deep also walks the whole text, checks it against the digest taken when it was read, and computes every LCP value anew.
	Deep bool

	// Progress, if not nil, hears from any goroutine of further work done, about n in all.
	Progress func(symbols int64)
}

// Verify checks every checksum, and that the structures agree with each other. The error for damage names the file.
//
// It reads all the files and builds the ladder again, if there is one, in time that follows R, and decodes the n values of PLCP.
// With a ladder it also repeats the proof that the CSA spells the input, unless an earlier release wrote the index.
// A deep check adds O(n) steps of Ψ, and two for each letter of Info.MinimalSum.
func (x *Index) Verify(ctx context.Context, o VerifyOptions) error {
	env, err := x.begin(o.Progress)
	if err != nil {
		return err
	}
	return verify.Index(ctx, env, x.files, o.Deep)
}
