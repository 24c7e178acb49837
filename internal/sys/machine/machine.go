// Package machine tells what this process may use, and what it has used.
package machine

import (
	"io/fs"
	"os"
	"path"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// Threads returns the number of CPUs allowed. The runtime minds affinity and cgroup quotas.
func Threads() int { return runtime.GOMAXPROCS(0) }

// Memory returns the default budget: three quarters of the cgroup limit or of the available
// memory, whichever is less. The rest is for the page cache and for neighbours.
func Memory() int64 { return min(allowed(os.DirFS("/")), physical()) / 4 * 3 }

// Reserve is the part of a budget that the program, its stacks and its garbage take.
func Reserve(budget int64) int64 { return 16<<20 + budget/32 }

// PeakMemory returns the most that the process has had resident, in bytes.
func PeakMemory() int64 {
	// On Linux the figure from getrusage starts at that of the parent process.
	if peak, ok := kibibytes(os.DirFS("/"), "proc/self/status", "VmHWM:"); ok {
		return peak
	}
	var usage unix.Rusage
	_ = unix.Getrusage(unix.RUSAGE_SELF, &usage) // cannot fail with these arguments
	return usage.Maxrss
}

// FreeDisk returns the bytes that may still be written to a folder's file system.
func FreeDisk(dir string) (int64, error) {
	var stat unix.Statfs_t
	err := unix.Statfs(dir, &stat)
	return int64(stat.Bavail * uint64(stat.Bsize)), err
}

// allowed reads the limits that Linux shows under root.
func allowed(root fs.FS) int64 {
	limit, ok := kibibytes(root, "proc/meminfo", "MemAvailable:")
	if !ok {
		limit = 1 << 62
	}
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // absent: no limit
	for line := range strings.Lines(string(groups)) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(rest, ":")
		files := []string{"memory.max", "memory.high"}
		if controllers == "memory" {
			files = []string{"memory.limit_in_bytes"}
		} else if controllers != "" {
			continue
		}
		// A scheduler sets its limit on an ancestor of the task's own group.
		for dir := path.Join("sys/fs/cgroup", controllers, group); strings.HasPrefix(dir, "sys/fs/cgroup"); dir = path.Dir(dir) {
			for _, file := range files {
				text, _ := fs.ReadFile(root, path.Join(dir, file)) // absent: no limit
				if n, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
					limit = min(limit, n)
				}
			}
		}
	}
	return limit
}

func kibibytes(root fs.FS, file, key string) (bytes int64, ok bool) {
	text, _ := fs.ReadFile(root, file) // absent: not ok
	for line := range strings.Lines(string(text)) {
		if fields := strings.Fields(line); len(fields) > 1 && fields[0] == key {
			n, err := strconv.ParseInt(fields[1], 10, 64)
			return n << 10, err == nil
		}
	}
	return 0, false
}
