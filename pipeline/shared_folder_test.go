package pipeline_test

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/faultfs"
	"github.com/slcp/slcp/internal/testkit/indextest"
	"github.com/slcp/slcp/internal/testkit/naive"
	"github.com/slcp/slcp/pipeline"
)

func TestNothingIsLeftOnNFS(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the model of NFS needs /proc")
	}
	c := naive.Named(t, "similar", 900)
	inputs := fasta(t, c.Sequences, 0)
	bwt, names := plainBWT(t, c.Sequences)
	for _, work := range []string{"", t.TempDir()} {
		nfs := &faultfs.NFS{FS: indextest.Unsynced{}}
		ctx, o := job.WithRig(t.Context(), job.Rig{FS: nfs, Geometry: indextest.Tiny}), pipeline.Options{ChunkSize: 300, Work: work}
		dir, merged, imported := interrupt(t, inputs, o), newPath(t), newPath(t)
		must(t, os.WriteFile(filepath.Join(dir+".slcp-work", ".nfs00000000dead000100000007"), nil, 0o666)) // as a crashed node leaves
		must(t, errOf(pipeline.Build(ctx, dir, inputs, o)))
		must(t, errOf(pipeline.Add(ctx, dir, inputs, o)))
		must(t, errOf(pipeline.LCP(ctx, dir, pipeline.Options{LCP: []string{"dac"}, Work: work})))
		must(t, errOf(pipeline.Merge(ctx, merged, []string{dir, dir}, o)))
		must(t, errOf(pipeline.Import(ctx, imported, bwt, names, o)))
		for _, index := range []string{dir, merged, imported} {
			onlyChild(t, index)
			if files := indextest.Files(t, index); len(files) != 1+len(published(t, index)) {
				t.Errorf("%s holds %d files", index, len(files))
			}
		}
		if work != "" {
			indextest.SameFiles(t, work, map[string]string{})
		}
		if nfs.Renamed == 0 {
			t.Error("no file was deleted while in use")
		}
	}
}

// buildInto builds in a lab's folder with the work folder elsewhere, and returns the index's
// files, and one that is simply made in the lab's folder.
func buildInto(t *testing.T, lab string) (files []string, native string) {
	dir, native := filepath.Join(lab, "index"), filepath.Join(lab, "native")
	must(t, os.WriteFile(native, nil, 0o666))
	must(t, errOf(pipeline.Build(tiny(t), dir, fasta(t, [][]byte{[]byte("GATTACA")}, 0), pipeline.Options{Work: t.TempDir()})))
	files, err := filepath.Glob(filepath.Join(dir, "*"))
	if err != nil || len(files) != 6 {
		t.Fatalf("%v, %v", files, err)
	}
	return files, native
}

func TestIndexHasTheGroupOfASetgidFolder(t *testing.T) {
	groups, err := os.Getgroups()
	must(t, err)
	lab := t.TempDir()
	groups = append(groups, os.Getegid()+1) // which root may use
	i := slices.IndexFunc(groups, func(group int) bool { return group != os.Getegid() && os.Chown(lab, -1, group) == nil })
	if i < 0 {
		t.Skip("the user has no second group")
	}
	must(t, os.Chmod(lab, 0o770|os.ModeSetgid))
	files, _ := buildInto(t, lab)
	for _, file := range files {
		var stat unix.Stat_t
		if err := unix.Stat(file, &stat); err != nil || int(stat.Gid) != groups[i] {
			t.Errorf("%s has group %d, want %d (%v)", file, stat.Gid, groups[i], err)
		}
	}
}

func TestIndexHasTheDefaultACLOfItsFolder(t *testing.T) {
	// Linux's encoding of user::rwx, user:4242:r-x, group::---, mask::r-x, other::---.
	acl := binary.LittleEndian.AppendUint32(nil, 2)
	for _, entry := range []struct {
		Tag, Permissions uint16
		ID               uint32
	}{{0x01, 7, 0}, {0x02, 5, 4242}, {0x04, 0, 0}, {0x10, 5, 0}, {0x20, 0, 0}} {
		acl, _ = binary.Append(acl, binary.LittleEndian, entry) // its size is fixed
	}
	lab := t.TempDir()
	if err := unix.Setxattr(lab, "system.posix_acl_default", acl, 0); err != nil {
		t.Skipf("no ACLs here: %v", err)
	}
	aclOf := func(path string) string {
		buffer := make([]byte, 256)
		size, err := unix.Getxattr(path, "system.posix_acl_access", buffer)
		must(t, err)
		return string(buffer[:size])
	}
	files, native := buildInto(t, lab)
	for _, file := range files {
		if aclOf(file) != aclOf(native) {
			t.Errorf("%s has another ACL than %s", file, native)
		}
	}
}
