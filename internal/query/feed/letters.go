package feed

import (
	"fmt"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/seqio"
)

// Letters folds queries, which have no names, and passes them to a sink.
func Letters(sink seqio.Sink, queries [][]byte) error {
	codes := make([]byte, 0, 4<<10)
	for i, query := range queries {
		if err := sink.Begin(nil); err != nil {
			return err
		}
		for offset, letter := range query {
			code, ok := alphabet.DNA.Code(letter)
			if !ok {
				return fmt.Errorf("query %d has %q at offset %d, which is not a letter of DNA", i, letter, offset)
			}
			codes = append(codes, code)
			if len(codes) < cap(codes) && offset < len(query)-1 {
				continue
			}
			if err := sink.Symbols(codes); err != nil {
				return err
			}
			codes = codes[:0]
		}
		if err := sink.End(); err != nil {
			return err
		}
	}
	return nil
}
