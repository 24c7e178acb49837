// Package job describes what one stage of work may use.
package job

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/slcp/slcp/internal/sys/vfs"
)

// ScratchPrefix starts the name of a scratch file for the instant that it has one.
const ScratchPrefix = "slcp-scratch-"

// Env is what one stage may use. A Ledger divides its memory.
type Env struct {
	FS  vfs.FS
	Dir string // where scratch files go
	// Memory is the allowance, in bytes. Unless a stage says otherwise, the
	// caller has already reserved the files that it mapped for it.
	Memory  int64
	Threads int
	// Progress, if not nil, hears from any goroutine of further symbols done.
	Progress func(symbols int64)
	// Cramped, if not nil, hears that the stage takes a far slower way for want of so many more bytes.
	Cramped func(more int64)
}

// Advance reports progress.
func (e Env) Advance(symbols uint64) {
	if e.Progress != nil {
		e.Progress(int64(symbols))
	}
}

// Scratch returns a file without a name, which no crash can leave behind.
func (e Env) Scratch() (vfs.File, error) {
	path := filepath.Join(e.Dir, fmt.Sprintf("%s%016x", ScratchPrefix, rand.Uint64()))
	file, err := e.FS.Open(path, os.O_CREATE|os.O_EXCL)
	if err != nil {
		return nil, err
	}
	if err := e.FS.Remove(path); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

// ScratchError adds the remedy to an error from a scratch file. It keeps nil.
func ScratchError(e *Env, err error) error {
	if err != nil {
		return fmt.Errorf("cannot use %s for scratch files: %w; choose another work folder", e.Dir, err)
	}
	return nil
}

// Geometry is the grain of an index, as powers of two. Files record it, so tests
// shrink it to send a kilobyte down the paths of a gigabyte.
type Geometry struct {
	WindowShift uint // rows or text positions that are encoded together; 6 to 20
	AnchorShift uint // symbols between the anchors of a sequence; 1 to 12
}

// Standard is the geometry of every index outside tests.
var Standard = Geometry{WindowShift: 20, AnchorShift: 12}

// Valid reports whether both shifts are in range.
func (g Geometry) Valid() bool {
	return g.WindowShift >= 6 && g.WindowShift <= Standard.WindowShift && g.AnchorShift >= 1 && g.AnchorShift <= Standard.AnchorShift
}

// Windows returns how many windows cover n rows or positions.
func (g Geometry) Windows(n uint64) int { return int((n + 1<<g.WindowShift - 1) >> g.WindowShift) }

// Window returns the range of window w among n rows or positions.
func (g Geometry) Window(w int, n uint64) (lo, hi uint64) {
	lo = uint64(w) << g.WindowShift
	return lo, min(lo+1<<g.WindowShift, n)
}
