package job

import "context"

// Chore is a pass over a file that belongs to no stage's count, such as checking its sums.
// Advance may be called from any goroutine.
type Chore interface {
	Advance(bytes int64)
	Finish()
}

type choresKey struct{}

// WithChores returns a context in which start hears of each chore. It cannot be passed instead,
// because File.Verify was released with a context and no Env.
func WithChores(ctx context.Context, start func(name string, bytes int64) Chore) context.Context {
	return context.WithValue(ctx, choresKey{}, start)
}

// StartChore announces one over so many bytes. The caller defers Finish.
func StartChore(ctx context.Context, name string, bytes int64) Chore {
	if start, ok := ctx.Value(choresKey{}).(func(string, int64) Chore); ok {
		return start(name, bytes)
	}
	return unwatched{}
}

type unwatched struct{}

func (unwatched) Advance(int64) {}
func (unwatched) Finish()       {}
