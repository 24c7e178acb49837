package machine

import (
	"fmt"
	"io/fs"
	"math"
	"os"

	"github.com/dustin/go-humanize"
	"golang.org/x/sys/unix"
)

// addressLimit is a limit on what a process maps, resident or not, as Grid Engine sets one.
type addressLimit struct {
	name       string
	size, room int64
}

// tightestLimit returns the limit that leaves least room, if any is set.
func tightestLimit(root fs.FS) (tightest addressLimit, ok bool) {
	for _, kind := range []struct {
		resource   int
		name, used string
	}{{unix.RLIMIT_AS, "address space (ulimit -v)", "VmSize:"}, {unix.RLIMIT_DATA, "data (ulimit -d)", "VmData:"}} {
		var limit unix.Rlimit
		if unix.Getrlimit(kind.resource, &limit) != nil || limit.Cur >= math.MaxInt64 {
			continue
		}
		used, _ := kibibytes(root, "proc/self/status", kind.used) // unknown: none
		if room := max(int64(limit.Cur)-used, 2); !ok || room < tightest.room {
			tightest, ok = addressLimit{kind.name, int64(limit.Cur), room}, true
		}
	}
	return tightest, ok
}

// Refusal explains why the system refuses memory, and what to do.
func Refusal() string {
	limit, ok := tightestLimit(os.DirFS("/"))
	if !ok {
		return "the system has no more memory to give; lower --memory, or ask for more"
	}
	return fmt.Sprintf("the limit on %s is %s, and counts mapped files and reserved space too; raise it, or lower --memory",
		limit.name, humanize.IBytes(uint64(limit.size)))
}
