package machine

import (
	"os"

	"golang.org/x/sys/unix"
)

// ScratchDir returns the default folder for the scratch files of a query. That is os.TempDir,
// unless its files would take memory outside the budget and another usual folder is on a disk.
func ScratchDir() string {
	cache, _ := os.UserCacheDir() // empty if there is none
	return firstOnDisk(os.TempDir(), "/var/tmp", cache, ".")
}

func firstOnDisk(usual string, others ...string) string {
	if !InMemory(usual) {
		return usual
	}
	for _, dir := range others {
		if unix.Access(dir, unix.W_OK|unix.X_OK) == nil && !InMemory(dir) {
			return dir
		}
	}
	return usual
}
