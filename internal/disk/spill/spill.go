// Package spill keeps a list of any length in the memory of one block, and the rest in a scratch file.
package spill

import (
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// List holds values without pointers. The caller defers Close.
type List[T any] struct {
	env      job.Env
	blockLen uint64
	file     vfs.File // nil until a block is full
	blocks   uint64   // in the file
	tail     []T
}

// New returns an empty List. It and each of its readers hold up to blockLen values.
func New[T any](env job.Env, blockLen int) *List[T] {
	return &List[T]{env: env, blockLen: uint64(blockLen), tail: make([]T, 0, blockLen)}
}

// Len returns the number of values.
func (l *List[T]) Len() uint64 { return l.blocks*l.blockLen + uint64(len(l.tail)) }

// Append adds a value.
func (l *List[T]) Append(value T) error {
	if len(l.tail) == cap(l.tail) {
		if err := l.writeTail(); err != nil {
			return job.ScratchError(&l.env, err)
		}
	}
	l.tail = append(l.tail, value)
	return nil
}

func (l *List[T]) writeTail() (err error) {
	if l.file == nil {
		if l.file, err = l.env.Scratch(); err != nil {
			return err
		}
	}
	bytes := mem.Cast[byte](l.tail)
	_, err = l.file.WriteAt(bytes, int64(l.blocks)*int64(len(bytes)))
	l.blocks, l.tail = l.blocks+1, l.tail[:0]
	return err
}

// Clear empties the list. Its readers must be Reset.
func (l *List[T]) Clear() { l.blocks, l.tail = 0, l.tail[:0] }

// Close removes the scratch file.
func (l *List[T]) Close() {
	if l.file != nil {
		_ = l.file.Close() // nothing in it is wanted any more
	}
}

// Reader reads a List, and is quick for values that lie near each other.
type Reader[T any] struct {
	list   *List[T]
	block  []T
	loaded uint64 // one more than the number of that block, or 0
}

// NewReader returns a Reader.
func (l *List[T]) NewReader() *Reader[T] { return &Reader[T]{list: l} }

// Reset forgets what has been read.
func (r *Reader[T]) Reset() { r.loaded = 0 }

// At returns value i, which must be below Len.
func (r *Reader[T]) At(i uint64) (value T, err error) {
	l := r.list
	if stored := l.blocks * l.blockLen; i >= stored {
		return l.tail[i-stored], nil
	}
	if block := i / l.blockLen; r.loaded != block+1 {
		if r.block == nil {
			r.block = make([]T, l.blockLen)
		}
		bytes := mem.Cast[byte](r.block)
		if _, err := l.file.ReadAt(bytes, int64(block)*int64(len(bytes))); err != nil {
			return value, job.ScratchError(&l.env, err)
		}
		r.loaded = block + 1
	}
	return r.block[i%l.blockLen], nil
}
