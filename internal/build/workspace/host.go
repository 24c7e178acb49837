package workspace

import (
	"fmt"
	"path/filepath"

	"github.com/gofrs/flock"
	"golang.org/x/sys/unix"

	"github.com/slcp/slcp/internal/sys/vfs"
)

// What the host's file systems can do. Tests replace these.
var (
	tryLock      = (*flock.Flock).TryLock
	canSyncDir   = vfs.CanSyncDir
	isMountPoint = func(dir string) bool {
		var own, parent unix.Stat_t
		return unix.Stat(dir, &own) == nil && unix.Stat(filepath.Dir(dir), &parent) == nil && own.Dev != parent.Dev
	}
)

// warnIfUnsynced warns of the first folder that cannot be synced.
func warnIfUnsynced(warn func(string), dirs ...string) {
	for _, dir := range dirs {
		if !canSyncDir(dir) {
			warn(fmt.Sprintf("the file system of %s cannot sync a folder, so a power cut may lose the latest files; after one, run slcp verify", dir))
			return
		}
	}
}
