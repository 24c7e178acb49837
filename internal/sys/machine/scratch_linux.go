package machine

import (
	"cmp"

	"golang.org/x/sys/unix"
)

// InMemory reports whether the files of a folder are held in memory, as on tmpfs.
func InMemory(dir string) bool {
	var stat unix.Statfs_t
	return unix.Statfs(dir, &stat) == nil && (stat.Type == unix.TMPFS_MAGIC || stat.Type == unix.RAMFS_MAGIC)
}

// blockSize is the unit of a file system's counts. On virtiofs, Bsize is 256 times as much.
func blockSize(stat *unix.Statfs_t) uint64 { return uint64(cmp.Or(stat.Frsize, stat.Bsize)) }
