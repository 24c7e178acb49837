package machine

import "golang.org/x/sys/unix"

// InMemory reports whether the files of a folder are held in memory, as on tmpfs.
func InMemory(dir string) bool {
	var stat unix.Statfs_t
	return unix.Statfs(dir, &stat) == nil && unix.ByteSliceToString(stat.Fstypename[:]) == "tmpfs"
}

func blockSize(stat *unix.Statfs_t) uint64 { return uint64(stat.Bsize) }
