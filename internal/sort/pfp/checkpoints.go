package pfp

import (
	"errors"

	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sort/resume"
)

// key is that of the records of a parse.
func (src *Source) key() worklog.Key {
	return worklog.Key{recordVersion, uint64(src.Sigma), uint64(src.AnchorShift)}
}

// heading describes sequences that have been read.
func (src *Source) heading(s size) heading {
	return heading{fingerprint: src.Checkpoints.Input.Fingerprint(s.sequences), size: s}
}

func (h heading) prefix() resume.Prefix {
	return resume.Prefix{Sequences: h.size.sequences, Symbols: h.size.symbols, Fingerprint: h.fingerprint}
}

// accepts reports whether a record is of this input, and its parse fits.
func (src *Source) accepts(h heading) bool {
	return src.Checkpoints.Input.Holds(h.prefix()) && h.size.memory(src.Sigma, src.WindowShift) <= src.Memory
}

// skip passes the sequences that a checkpoint stands for, and lets their text go.
func (src *Source) skip(s size) error {
	var offset int64
	for i := range s.sequences {
		length, ok, err := src.Length(i)
		if err != nil {
			return err
		}
		if !ok {
			break
		}
		offset += length
		src.Lender.Release(offset)
	}
	if offset != int64(s.symbols-s.sequences) {
		return errors.New("the checkpoint of a parse is not of these sequences; delete the work folder and run the command again")
	}
	return nil
}
