package machine

import (
	"io/fs"
	"iter"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
)

const cgroupRoot = "sys/fs/cgroup"

// cgroups yields the folders that may hold a controller's limits, under either version of
// cgroups. A scheduler sets its limits on an ancestor of the task's own group.
func cgroups(root fs.FS, controller string) iter.Seq[string] {
	return func(yield func(string) bool) {
		groups, _ := fs.ReadFile(root, "proc/self/cgroup") // absent: no limit
		for line := range strings.Lines(string(groups)) {
			_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
			controllers, group, _ := strings.Cut(rest, ":")
			if controllers != "" && !slices.Contains(strings.Split(controllers, ","), controller) {
				continue
			}
			for dir := path.Join(cgroupRoot, controllers, group); strings.HasPrefix(dir, cgroupRoot); dir = path.Dir(dir) {
				if !yield(dir) {
					return
				}
			}
		}
	}
}

// numbers returns the numbers that the files start with. A limit that is not set reads
// "max" or -1, and ends them.
func numbers(root fs.FS, dir string, files ...string) (all []int64) {
	for _, file := range files {
		text, _ := fs.ReadFile(root, path.Join(dir, file)) // absent: no limit
		for word := range strings.FieldsSeq(string(text)) {
			n, err := strconv.ParseInt(word, 10, 64)
			if err != nil || n <= 0 {
				return all
			}
			all = append(all, n)
		}
	}
	return all
}

// allowed reads the limits on memory that Linux shows under root.
func allowed(root fs.FS) int64 {
	limit, ok := kibibytes(root, "proc/meminfo", "MemAvailable:")
	if !ok {
		limit = 1 << 62
	}
	for dir := range cgroups(root, "memory") {
		for _, file := range []string{"memory.max", "memory.high", "memory.limit_in_bytes"} {
			limit = slices.Min(append(numbers(root, dir, file), limit))
		}
	}
	return limit
}

// cpuQuota returns the CPUs' worth of time that the cgroups allow, rounded up.
func cpuQuota(root fs.FS) int {
	cpus := math.MaxInt
	for dir := range cgroups(root, "cpu") {
		if share := numbers(root, dir, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"); len(share) == 2 {
			quota, period := share[0], share[1]
			cpus = min(cpus, int((quota+period-1)/period))
		}
	}
	return cpus
}
