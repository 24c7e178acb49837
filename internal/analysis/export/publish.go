package export

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/outfile"
	"github.com/slcp/slcp/internal/input/foreign"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/job"
)

// File writes to a path, which then holds the whole new file or else what it held before.
// A pipe, a device or an open descriptor such as /dev/stdout is written through instead.
func File(ctx context.Context, env job.Env, source *arrays.Source, format Format, path string) error {
	switch out, err := outfile.OpenThrough(path); {
	case err != nil:
		return fmt.Errorf("cannot write %s: %w", path, err)
	case out != nil:
		return errors.Join(Stream(ctx, env, source, format, out), out.Close())
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	part := fmt.Sprintf("%s.%08x%s", path, rand.Uint32(), frame.PartSuffix)
	file, err := env.FS.Open(part, os.O_CREATE|os.O_EXCL)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	if format == FMD {
		err = writeRuns(ctx, env, source, 0, foreign.NewFMDWriter(file))
	} else {
		err = Stream(ctx, env, source, format, io.NewOffsetWriter(file, 0))
	}
	if err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err == nil {
		err = env.FS.Rename(part, path)
	}
	if err != nil {
		return errors.Join(err, env.FS.Remove(part))
	}
	return env.FS.SyncDir(filepath.Dir(path))
}
