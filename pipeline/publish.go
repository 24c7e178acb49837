package pipeline

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/query/store"
)

// publish puts the draft's files in the index folder and switches to them in one rename:
// of the manifest if the folder exists, and otherwise of the folder. The checkpoints stay
// as they are, so it can be done again from any point.
func (r *run) publish(ctx context.Context, d *draft, m store.Manifest) error {
	dir, fresh := r.index, !exists(r.index)
	if fresh {
		dir = filepath.Join(r.home, stagingName)
		if err := r.mkdir(dir); err != nil {
			return err
		}
	}
	r.summary.Sequences, r.summary.Symbols, r.summary.Runs = int64(d.csa.Hi), int64(d.csa.Symbols), int64(d.csa.Runs)
	r.summary.Bytes = map[string]int64{}
	keep := map[string]bool{store.ManifestName: true}
	for _, kind := range append([]store.Kind{store.CSA, store.Samples, store.Names}, d.shape.Kinds...) {
		name := store.FileName(kind, m.Files[kind])
		info, err := os.Stat(d.paths[kind])
		if err != nil {
			return err
		}
		keep[name], r.summary.Bytes[string(kind)] = true, info.Size()
		if there, err := os.Stat(filepath.Join(dir, name)); err == nil && os.SameFile(info, there) {
			continue
		}
		if err := r.place(ctx, d.paths[kind], filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	if err := r.fs.SyncDir(dir); err != nil {
		return err
	}
	if err := m.Write(r.fs, filepath.Join(dir, store.ManifestName)); err != nil {
		return err
	}
	if err := r.sweep(dir, indexFile, func(path string) bool { return keep[filepath.Base(path)] }); err != nil {
		return err
	}
	if err := r.fs.SyncDir(dir); err != nil {
		return err
	}
	if fresh {
		if err := r.fs.Rename(dir, r.index); err != nil {
			return err
		}
	}
	if filepath.Dir(r.home) == r.index {
		return nil // its parent is not ours to sync, and has not changed
	}
	return r.fs.SyncDir(filepath.Dir(r.index))
}

// place links a checkpoint into the index, or copies a file that cannot or should not be linked.
func (r *run) place(ctx context.Context, from, to string) error {
	part := to + frame.PartSuffix
	if err := r.remove(part); err != nil {
		return err
	}
	if filepath.Dir(from) != r.work || r.fs.Link(from, part) != nil {
		if err := r.copy(ctx, from, part); err != nil {
			return errors.Join(err, r.remove(part))
		}
	}
	return r.fs.Rename(part, to)
}

func (r *run) copy(ctx context.Context, from, to string) error {
	if _, err := frame.Check(ctx, from, r.Threads); err != nil {
		return err
	}
	in, err := os.Open(from)
	if err != nil {
		return err
	}
	defer func() { _ = in.Close() }() // only read
	out, err := r.fs.Open(to, os.O_CREATE|os.O_EXCL)
	if err != nil {
		return err
	}
	writer, buffer := io.NewOffsetWriter(out, 0), make([]byte, frame.WriterMemory)
	for copied := int64(1); copied > 0 && err == nil; err = errors.Join(err, ctx.Err()) {
		copied, err = io.CopyBuffer(writer, io.LimitReader(in, frame.WriterMemory), buffer)
	}
	if err == nil {
		err = out.Sync()
	}
	return errors.Join(err, out.Close())
}
