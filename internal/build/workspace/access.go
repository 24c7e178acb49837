package workspace

import (
	"errors"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/query/store"
)

// access is who may read a file. A file takes it from the folder where it is made, if that is
// setgid or has a default ACL, and a link keeps it.
type access struct {
	group, mode uint32
	acl         string
}

func accessOf(path string) (access, error) {
	var stat unix.Stat_t
	if err := unix.Stat(path, &stat); err != nil {
		return access{}, &os.PathError{Op: "stat", Path: path, Err: err}
	}
	a := access{group: stat.Gid, mode: uint32(stat.Mode)} //nolint:unconvert // it has 16 bits on macOS
	buffer := make([]byte, 64<<10)
	for _, name := range []string{"system.posix_acl_access", "system.nfs4_acl"} {
		if size, err := unix.Getxattr(path, name, buffer); err == nil {
			a.acl += string(buffer[:size])
		}
	}
	return a, nil
}

// accessIn returns the access of a new file in a folder, by making one.
func (w *Workspace) accessIn(dir string) (access, error) {
	probe := filepath.Join(dir, store.ManifestName+frame.PartSuffix)
	if err := w.Remove(probe); err != nil {
		return access{}, err
	}
	file, err := w.FS.Open(probe, os.O_CREATE|os.O_EXCL)
	if err != nil {
		return access{}, err
	}
	a, err := accessOf(probe)
	return a, errors.Join(err, file.Close(), w.Remove(probe))
}

// grant reports whether a file has this access, after a change of group if that is all it takes.
func (a access) grant(path string) bool {
	has, err := accessOf(path)
	if err != nil || has.mode != a.mode || has.acl != a.acl {
		return false
	}
	return has.group == a.group || os.Chown(path, -1, int(a.group)) == nil
}
