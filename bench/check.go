package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/cespare/xxhash/v2"
)

// A stream writes bytes that may be too many to hold.
type stream func(w io.Writer) error

func text(s string) stream {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

func concat(parts ...stream) stream {
	return func(w io.Writer) error {
		for _, part := range parts {
			if err := part(w); err != nil {
				return err
			}
		}
		return nil
	}
}

// fromFile is the stream that convert makes of a file.
func fromFile(path string, convert func(w *bufio.Writer, r *bufio.Reader) error) stream {
	return func(w io.Writer) error {
		f, err := os.Open(path)
		if err != nil {
			return err
		}
		out := bufio.NewWriterSize(w, 1<<16)
		if err := errors.Join(convert(out, bufio.NewReaderSize(f, 1<<16)), out.Flush(), f.Close()); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		return nil
	}
}

func fileBytes(path string) stream {
	return fromFile(path, func(w *bufio.Writer, r *bufio.Reader) error {
		_, err := io.Copy(w, r)
		return err
	})
}

// folderBytes is the name and content of every file under dir.
func folderBytes(dir string) stream {
	return func(w io.Writer) error {
		return fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			return concat(text(name), fileBytes(filepath.Join(dir, name)))(w)
		})
	}
}

// printed is the output of an untimed command.
func (t *trial) printed(ctx context.Context, name tool, args ...string) stream {
	return func(w io.Writer) error { return t.call(ctx, w, name, args...) }
}

func store(path string, s stream) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(s(f), f.Close())
}

func decodeJSON[T any](s stream, into *T) error {
	var data bytes.Buffer
	if err := s(&data); err != nil {
		return err
	}
	return json.Unmarshal(data.Bytes(), into)
}

// agree returns what if the streams are equal, and an error if not.
func agree(what string, theirs, ours stream) (string, error) {
	a, b := xxhash.New(), xxhash.New()
	if err := errors.Join(theirs(a), ours(b)); err != nil {
		return "", err
	}
	if a.Sum64() != b.Sum64() {
		return "", fmt.Errorf("disagrees with slcp on the %s", what)
	}
	return what, nil
}

// agreeOnStats compares lines of a key and a value with the same keys of a JSON object.
func agreeOnStats(theirs, ours stream) (string, error) {
	var lines strings.Builder
	var want map[string]json.RawMessage
	if err := errors.Join(theirs(&lines), decodeJSON(ours, &want)); err != nil {
		return "", err
	}
	var keys []string
	for line := range strings.Lines(lines.String()) {
		fields := strings.Fields(line)
		if len(fields) != 2 || want[fields[0]] == nil {
			continue
		}
		key, value := fields[0], fields[1]
		if value != string(want[key]) {
			return "", fmt.Errorf("disagrees with slcp on %s: %s, not %s", key, value, want[key])
		}
		keys = append(keys, key)
	}
	if len(keys) == 0 {
		return "", errors.New("printed no statistic to compare: see -libsais-stats")
	}
	return strings.Join(keys, ", "), nil
}

// indexStats is the part of slcp stats --json that the report shows.
type indexStats struct {
	Sequences, Symbols, Runs int64
	Bytes                    struct{ CSA, Ladder int64 }
}

// readStats is the check of the steps that others are compared with.
func readStats(ctx context.Context, t *trial, index string) (string, error) {
	return "", decodeJSON(t.printed(ctx, slcp, "stats", index, "--json"), &t.stats)
}
