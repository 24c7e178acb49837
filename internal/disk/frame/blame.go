package frame

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// InternalError reports a run-time panic for which no file is to blame.
type InternalError struct{ *par.Panic }

func (e *InternalError) Error() string {
	return fmt.Sprintf("internal error: %v. What was read of the index passes its checksums, so this is a bug in slcp, "+
		"unless the index was forged or miswritten; `slcp verify --deep` tells the two apart. "+
		"Please report a bug with this stack:\n\n%s", e.Cause, e.Stack)
}

// Enter makes a fault in mapped memory a panic rather than the end of the process.
// Its result is for Recover:
//
//	defer file.Recover(&err, frame.Enter())
func Enter() bool { return debug.SetPanicOnFault(true) }

// Recover sets *err if reading panicked, to an *Error or an *InternalError. The read may
// have been of other files as well as f, so every open file is a suspect.
func (f *File) Recover(err *error, entered bool) {
	debug.SetPanicOnFault(entered)
	if cause := recover(); cause != nil {
		*err = explain(cause, func(*File) bool { return true }, f)
	}
}

// Guard is Enter and Recover around a read that touches no file but those that uses accepts.
func Guard(uses func(*File) bool, read func()) (err error) {
	entered := Enter()
	defer func() {
		debug.SetPanicOnFault(entered)
		if cause := recover(); cause != nil {
			err = explain(cause, uses)
		}
	}()
	read()
	return nil
}

// explain turns a recovered value into an error, or panics again if it is not from reading.
// The suspects are the caller's own files, and the other open ones that uses accepts.
func explain(cause any, uses func(*File) bool, own ...*File) error {
	mapped.RLock() // so that no suspect is unmapped meanwhile
	defer mapped.RUnlock()
	suspects := own
	for _, f := range mapped.files {
		if uses(f) && !slices.Contains(own, f) {
			suspects = append(suspects, f)
		}
	}
	switch cause := cause.(type) {
	case *Error:
		if !cause.proven { // one file may have led to a wrong place in another
			if err := firstChanged(suspects); err != nil {
				return err
			}
		}
		return cause
	case runtime.Error:
		if err := faulted(cause, suspects); err != nil {
			return err
		}
		if err := firstChanged(suspects); err != nil {
			return err
		}
		return &InternalError{par.Traced(cause)}
	}
	panic(cause)
}

// faulted returns the error of the file in whose mapping a memory fault lies, if any.
func faulted(cause error, suspects []*File) error {
	var fault interface{ Addr() uintptr }
	if !errors.As(cause, &fault) {
		return nil
	}
	for _, f := range suspects {
		if f.holds(fault.Addr()) {
			return f.unreadable()
		}
	}
	return nil
}

func (f *File) holds(address uintptr) bool {
	start := reflect.ValueOf(f.data).Pointer()
	return start <= address && address < start+uintptr(len(f.data))
}

func (f *File) unreadable() error {
	if info, err := os.Stat(f.Path); err == nil && info.Size() < f.Size() {
		return &Error{Path: f.Path, Reason: "it was cut short while in use", proven: true}
	}
	return &Error{Path: f.Path, Reason: "it was rewritten while in use, or its disk failed", proven: true}
}

func firstChanged(suspects []*File) error {
	for _, f := range suspects {
		if err := f.changed(); err != nil {
			return err
		}
	}
	return nil
}

// changed returns an error if the footer or a page that has passed its check no longer does.
// The other pages have not been read, so they cannot have caused anything.
func (f *File) changed() (err error) {
	if !f.opened || f.data == nil {
		return nil
	}
	defer debug.SetPanicOnFault(Enter())
	defer func() {
		if recover() != nil {
			err = f.unreadable()
		}
	}()
	if binary.LittleEndian.Uint64(f.data[len(f.data)-tailSize+8:]) != f.ID {
		return f.unreadable()
	}
	for page := range pages(uint64(len(f.body))) {
		if !f.checked.has(page) {
			continue
		}
		if err := f.checkPage(page); err != nil {
			err.Reason = "it changed while in use, and " + err.Reason
			return err
		}
		if end := (page + 1) << pageShift; end%verifyStride == 0 {
			mem.Evict(f.data[end-verifyStride : min(end, uint64(len(f.data)))]) // the budget still holds
		}
	}
	return nil
}

// mapped is the open files of the process.
var mapped fileSet

type fileSet struct {
	sync.RWMutex
	files []*File
}

func (s *fileSet) add(f *File) {
	s.Lock()
	defer s.Unlock()
	s.files = append(s.files, f)
}

func (s *fileSet) remove(f *File) {
	s.Lock()
	defer s.Unlock()
	s.files = slices.DeleteFunc(s.files, func(other *File) bool { return other == f })
}
